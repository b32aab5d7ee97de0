// Lanczos' three-term recurrence, and the extreme eigenvalues of its tridiagonal matrix.

#include "algebra/lanczos.h"

#include <cmath>

// The trailing arguments are the lengths of Fortran's two strings.
extern "C" void dstebz_(const char* range, const char* order, const int* n, const double* low, const double* high,
                        const int* first, const int* last, const double* tolerance, const double* diagonal,
                        const double* couplings, int* found, int* n_blocks, double* eigenvalues, int* blocks,
                        int* splits, double* work, int* integer_work, int* info, std::size_t, std::size_t);

namespace specfrac {

void Tridiagonal::append(double diagonal, double squared_coupling_to_previous) {
  diagonal_.push_back(diagonal);
  couplings_.push_back(std::sqrt(squared_coupling_to_previous));
}

/// By bisection, which costs far less than all eigenvalues. It is 0 where an entry is not finite.
double Tridiagonal::eigenvalue(int number) const {
  const int n = size();
  const auto is_finite = [](double entry) { return std::isfinite(entry); };
  if (n == 0 || !std::all_of(diagonal_.begin(), diagonal_.end(), is_finite)) return 0;
  const double none = 0;
  Vector values(std::size_t{5} * n);
  std::vector<int> blocks(std::size_t{5} * n);
  int found = 0;
  int n_blocks = 0;
  int info = 0;
  dstebz_("I", "E", &n, &none, &none, &number, &number, &none, diagonal_.data(), couplings_.data() + 1, &found,
          &n_blocks, values.data(), blocks.data(), &blocks[n], &values[n], &blocks[std::size_t{2} * n], &info, 1, 1);
  return info == 0 ? values[0] : 0;
}

/// The polynomial is det(T − x I)/det T, a product of ratios of pivots.
double Tridiagonal::where_polynomial_is(double value) const {
  const auto polynomial = [&](double x) {
    double product = 1;
    double pivot = 1;
    double pivot_at_zero = 1;
    for (int i = 0; i < size(); ++i) {
      pivot = diagonal_[i] - x - couplings_[i] * couplings_[i] / pivot;
      pivot_at_zero = diagonal_[i] - couplings_[i] * couplings_[i] / pivot_at_zero;
      product *= pivot / pivot_at_zero;
    }
    return product;
  };
  double low = 0;
  double high = 0.999 * smallest();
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
