// The message that all solvers give when they do not converge.

#include "solvers/shifted_solver.h"

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

void throw_not_converged(double shift, int iterations, double excess) {
  throw ComputationError(
      cat("the linear solve for the shift ", scientific(shift), " missed its tolerance by a factor of ",
          scientific(excess, 1), " after ", iterations,
          " iterations. Raise Solver/Maximum iterations or Method/Tolerance, or try another Solver/Name"));
}

}  // namespace specfrac
