// Lanczos' three-term recurrence, and the extreme eigenvalues of its tridiagonal matrix.

#include "algebra/lanczos.h"

#include <cmath>

namespace specfrac {

void Tridiagonal::append(double diagonal, double squared_coupling_to_previous) {
  diagonal_.push_back(diagonal);
  squared_couplings_.push_back(squared_coupling_to_previous);
}

/// The pivots of T − x I that are not positive count the eigenvalues below x (Sturm).
int Tridiagonal::count_below(double value) const {
  int count = 0;
  double pivot = 1;
  for (int i = 0; i < size(); ++i) {
    pivot = diagonal_[i] - value - squared_couplings_[i] / pivot;
    count += pivot > 0 ? 0 : 1;
  }
  return count;
}

/// Bisection in the logarithm.
double Tridiagonal::eigenvalue(int number) const {
  double high = 4 * *std::max_element(diagonal_.begin(), diagonal_.end());
  double low = 1e-20 * high;
  if (!(high > 0) || std::isinf(high) || count_below(low) >= number) return 0;
  while (high > 1.001 * low) {
    const double middle = low * std::sqrt(high / low);
    (count_below(middle) >= number ? high : low) = middle;
  }
  return low;
}

/// The polynomial is det(T − x I)/det T, a product of ratios of pivots.
double Tridiagonal::where_polynomial_is(double value) const {
  const auto polynomial = [&](double x) {
    double product = 1;
    double pivot = 1;
    double pivot_at_zero = 1;
    for (int i = 0; i < size(); ++i) {
      pivot = diagonal_[i] - x - squared_couplings_[i] / pivot;
      pivot_at_zero = diagonal_[i] - squared_couplings_[i] / pivot_at_zero;
      product *= pivot / pivot_at_zero;
    }
    return product;
  };
  double low = 0;
  double high = smallest();
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (low + high) / 2;
    (polynomial(middle) >= value ? low : high) = middle;
  }
  return low;
}

/// b_(j+1) v_(j+1) = solve(multiply(v_j)) − a_j v_j − b_j v_(j−1), without reorthogonalisation.
Tridiagonal lanczos(const Communicator& comm, const LinearMap& multiply, const LinearMap& solve, Vector start,
                    const std::function<bool(const Tridiagonal&)>& is_done) {
  Tridiagonal matrix;
  Vector current = std::move(start);
  Vector previous(current.size(), 0);
  for (double diagonal = 0; matrix.size() == 0 || !is_done(matrix);) {
    Vector image = multiply(current);
    const double squared_norm = dot(comm, current, image);
    if (squared_norm < 0) matrix.append(squared_norm, 0);  // no inner product: smallest() reports it
    if (!(squared_norm > 1e-12 * diagonal * diagonal)) break;
    const double coupling = std::sqrt(squared_norm);
    current = scaled(1 / coupling, std::move(current));
    image = scaled(1 / coupling, std::move(image));

    Vector next = solve(image);
    diagonal = dot(comm, next, image);
    add_scaled(next, -diagonal, current);
    add_scaled(next, -coupling, previous);
    matrix.append(diagonal, matrix.size() == 0 ? 0 : squared_norm);
    previous = std::move(current);
    current = std::move(next);
  }
  return matrix;
}

}  // namespace specfrac
