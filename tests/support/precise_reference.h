// References that stay right where λN/λ1 is 1e16, at which a dense eigensolver in double has no digit of λ1 left.

#pragma once

#include <functional>
#include <memory>

#include "algebra/pencil.h"

namespace specfrac {

/// The eigendecomposition in long double, as the singular values of a factor of M⁻¹S. That halves the digits lost.
class PreciseEigenbasis {
 public:
  explicit PreciseEigenbasis(const Pencil& pencil);

  /// The least above zero.
  double first_eigenvalue() const;
  /// f(A) M⁻¹ load
  Vector apply(const std::function<long double(long double)>& f, const Vector& load) const;

 private:
  struct Modes;
  Partition partition_;
  std::shared_ptr<const Modes> modes_;
};

/// (S + qM)⁻¹ load by a sparse factorisation in long double, for a matrix that is not singular.
Vector solve_precisely(const Pencil& pencil, double q, const Vector& load);

}  // namespace specfrac
