// What every solver does: a weighted sum of solutions of shifted systems.

#pragma once

#include <memory>

#include "algebra/spectrum.h"
#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

using Terms = std::vector<PartialFractions::Term>;

/// How a sum of solves went. Errors are in the M-norm.
struct Outcome {
  int iterations = 0;   ///< the most that a shift took
  double error = 0;     ///< a bound of what the iterations have left
  double rounding = 0;  ///< what rounding would add if it all fell on the first eigenvector

  void add(const Outcome& other) {
    iterations = std::max(iterations, other.iterations);
    error += other.error;
    rounding += other.rounding;
  }
};

/// The rounding of a residual, relative to the largest one on the way.
constexpr double residual_rounding = 4e-16;

class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;

  /// Adds Σ c_i (S + s_i M)⁻¹ load to u, within `tolerance` in the M-norm and up to a null vector. The shifts ascend.
  /// Throws ComputationError if the tolerance is out of reach.
  virtual Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                                Vector& u) = 0;
};

/// A solver that also works before the spectrum is known, and so serves to find it.
class ExploringSolver : public ShiftedSolver {
 public:
  virtual Vector solve_roughly(const Vector& load, const RoughGoal& goal) = 0;
};

[[noreturn]] void throw_not_converged(double shift, int iterations, double excess);

}  // namespace specfrac
