// What all solvers share: solving term by term, and the message for a solve that does not converge.

#include "solvers/shifted_solver.h"

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

Outcome ShiftedSolver::solve_apart(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                                   Vector& lanes) {
  const std::size_t width = lane_width(terms);
  lanes.assign(width * load.size(), 0);
  Outcome total;
  for (std::size_t l = 0; l < terms.size(); ++l) {
    const auto [weight, shift] = terms[l];
    if (weight == 0) continue;
    Vector u(load.size(), 0);
    const double share = (tolerance - total.error) / static_cast<double>(terms.size() - l);
    const Outcome own = add_solutions({{1, shift}}, load, spectrum, share / weight, u);
    total.add({own.iterations, weight * own.error, weight * own.rounding});
    for (std::size_t i = 0; i < u.size(); ++i) lanes[i * width + l] = u[i];
  }
  return total;
}

void throw_not_converged(double shift, int iterations, double excess) {
  throw ComputationError(
      cat("the linear solve for the shift ", scientific(shift), " missed its tolerance by a factor of ",
          scientific(excess, 1), " after ", iterations,
          " iterations. Raise Solver/Maximum iterations or Method/Tolerance, or try another Solver/Name"));
}

}  // namespace specfrac
