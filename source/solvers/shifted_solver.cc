#include "solvers/shifted_solver.h"

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

void SolverSettings::declare(Parameters& parameters) {
  const SolverSettings defaults;
  parameters.declare("Solver/Name", defaults.name, Rule::choice({"batched", "ml"}),
                     "batched shares one multigrid hierarchy among all shifts. ml, the plain reference, sets up "
                     "Trilinos ML for each.");
  parameters.declare("Solver/Reduce", "true", Rule::boolean(),
                     "batched: replace a long sum of fractions by a short one that equals it on the spectrum, within "
                     "the solver's share of the tolerance.");
  parameters.declare("Solver/Groups", cat(defaults.groups), Rule::integer(1, 1e6),
                     "Groups of ranks that share out the shifts. Each holds a copy of the matrices. It must divide the "
                     "number of ranks.");
  parameters.declare("Solver/Maximum iterations", cat(defaults.most_iterations), Rule::integer(1, 1e9),
                     "The run fails if a shift needs more.");
  parameters.declare("Solver/Precision", defaults.precision, Rule::choice({"auto", "single", "double"}),
                     "batched: the precision of the multigrid cycle. Residuals and results are always in double.");
  parameters.declare("Solver/Instructions", defaults.instructions, Rule::choice({"auto", "portable", "avx2", "avx512"}),
                     "batched: the instruction set. auto takes the best that the processor has.");
}

SolverSettings SolverSettings::read(const Parameters& parameters) {
  return {parameters.text("Solver/Name"),
          parameters.text("Solver/Instructions"),
          parameters.text("Solver/Precision"),
          parameters.boolean("Solver/Reduce"),
          parameters.integer("Solver/Groups"),
          parameters.integer("Solver/Maximum iterations"),
          {}};
}

void throw_not_converged(double shift, int iterations, double excess) {
  throw ComputationError(
      cat("the linear solve for the shift ", scientific(shift), " missed its tolerance by a factor of ",
          scientific(excess, 1), " after ", iterations,
          " iterations. Raise Solver/Maximum iterations or Method/Tolerance, or try the other Solver/Name"));
}

}  // namespace specfrac
