// The product with A^α, for explicit time steps and Equation/Operation = apply.

#pragma once

#include "operators/fractional_inverse.h"

namespace specfrac {

/// A^α = A^n · A^-(n−α) with n = ⌈α⌉, accurate relative to each eigenvalue's own power as far as rounding allows.
class FractionalPower {
 public:
  FractionalPower(EllipticOperator& a, const MethodChoice& method, double alpha, double tolerance);

  /// Takes and returns a function, not a load.
  Vector operator()(const Vector& u) const;
  /// None for a whole exponent.
  const std::optional<FractionalInverse>& inverse() const { return inverse_; }

 private:
  EllipticOperator& a_;
  int whole_;
  std::optional<FractionalInverse> inverse_;
};

}  // namespace specfrac
