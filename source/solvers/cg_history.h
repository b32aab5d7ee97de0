// What the scalars of preconditioned CG tell about its error.

#pragma once

#include "algebra/lanczos.h"

namespace specfrac {

/// One run of CG on A x = b with the preconditioner B. Write μ for the least eigenvalue of BA.
class CgHistory {
 public:
  /// The next residual, by rᵀBr and Σ r²/m. Returns the weight of the last direction in the next one.
  double take_residual(double rho, double squared);
  /// Returns the step length for a direction with this pᵀAp.
  double take_step(double energy);

  int steps() const { return static_cast<int>(steps_.size()); }
  double rho() const { return rho_; }
  double squared_residual() const { return squared_; }
  double first_squared_residual() const { return first_squared_; }
  double largest_squared_residual() const { return largest_squared_; }
  /// xᵀAx
  double gained() const { return gained_; }

  /// It approaches μ from above, and can stay far from it for many steps.
  double least_ritz_value() const { return ritz_.smallest(); }
  /// The lesser of that and the limit, which often spares the search.
  double least_ritz_value(double limit) const { return ritz_.has_eigenvalue_below(limit) ? ritz_.smallest() : limit; }
  /// A bound of ‖e‖²_A, given 0 < `least` ≤ μ.
  double squared_energy_error(double least) const;
  /// A lower bound of μ, or 0, if b is white noise on so many unknowns. It fails with a chance below `risk`.
  double certified_eigenvalue(double unknowns) const;

  static constexpr double risk = 1e-3;

 private:
  double rho_ = 0;
  double squared_ = 0;
  double first_squared_ = 0;
  double largest_squared_ = 0;
  double gained_ = 0;
  Vector steps_;
  Vector betas_;  ///< one after each step
  Tridiagonal ritz_;
};

}  // namespace specfrac
