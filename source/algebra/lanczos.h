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
  /// Counted from 1 at the least.
  double eigenvalue(int number) const;
  /// A matrix that is not definite has smallest() = 0.
  double smallest() const { return std::max(0.0, eigenvalue(1)); }
  double largest() const { return std::max(0.0, eigenvalue(size())); }
  /// The x below smallest() at which CG's residual polynomial Π (1 − x/θ_i) has fallen to `value`, rounded down.
  double where_polynomial_is(double value) const;

 private:
  std::vector<double> diagonal_;
  std::vector<double> couplings_;  ///< each to the row before
};

/// Lanczos' method for solve ∘ multiply in the inner product of `multiply`, until `is_done` or the space is exhausted.
Tridiagonal lanczos(const Communicator& comm, const LinearMap& multiply, const LinearMap& solve, Vector start,
                    const std::function<bool(const Tridiagonal&)>& is_done);

}  // namespace specfrac
