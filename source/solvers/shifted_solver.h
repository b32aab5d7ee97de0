// What every solver does: a weighted sum of solutions of shifted systems.

#pragma once

#include <memory>

#include "algebra/spectrum.h"
#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

using Terms = std::vector<PartialFractions::Term>;

class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;

  /// Adds Σ c_i (S + s_i M)⁻¹ load to u, within `tolerance` in the M-norm. The shifts ascend. Returns the greatest
  /// number of iterations that a shift took, and throws ComputationError if the tolerance is out of reach.
  virtual int add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                            Vector& u) = 0;
};

[[noreturn]] void throw_not_converged(double shift, int iterations, double excess);

}  // namespace specfrac
