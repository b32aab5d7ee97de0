// Estimates of extreme eigenvalues from a few products with a matrix.

#pragma once

#include <functional>
#include <vector>

#include "algebra/vector.h"

namespace specfrac {

/// The symmetric tridiagonal matrix that Lanczos' method or CG builds up.
class Tridiagonal {
 public:
  void append(double diagonal, double squared_coupling_to_previous);
  int size() const { return static_cast<int>(diagonal_.size()); }
  /// The extreme eigenvalues to three digits, if all are positive. A matrix that is not definite has smallest() = 0.
  double smallest() const { return eigenvalue(1); }
  double largest() const { return eigenvalue(size()); }
  bool has_eigenvalue_below(double value) const { return count_below(value) > 0; }
  /// The x below smallest() at which CG's residual polynomial Π (1 − x/θ_i) has fallen to `value`, rounded down.
  double where_polynomial_is(double value) const;

 private:
  int count_below(double value) const;
  double eigenvalue(int number) const;

  std::vector<double> diagonal_;
  std::vector<double> squared_couplings_;
};

/// Lanczos' method for solve ∘ multiply in the inner product of `multiply`, until `is_done` or the space is exhausted.
Tridiagonal lanczos(const Communicator& comm, const LinearMap& multiply, const LinearMap& solve, Vector start,
                    const std::function<bool(const Tridiagonal&)>& is_done);

}  // namespace specfrac
