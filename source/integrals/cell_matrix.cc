// Sums over the pairs of gradients where few are not zero at a point, and by sum factorisation where all are.

#include "integrals/cell_matrix.h"

namespace specfrac {
namespace {

/// Each pair of nodes gets its entry once, on either side of the diagonal.
void sum_by_points(const CellValues& values, const std::vector<Tensor>& diffusion, Vector& matrix) {
  const Patch& cell = values.patch();
  const std::size_t n = cell.n_nodes;
  static thread_local std::vector<Point> gradients;
  gradients.resize(n);
  for (int q = 0; q < cell.n_points; ++q) {
    const auto& unit = values.unit_gradients(q);
    for (std::size_t i = 0; i < unit.size(); ++i) {
      gradients[i] = values.jacobian(q).gradient(unit[i].second);
      const Point flux = cell.weights[q] * times(diffusion[q], gradients[i]);
      for (std::size_t j = 0; j < i; ++j) matrix[unit[i].first * n + unit[j].first] += dot(flux, gradients[j]);
    }
  }
}

/// The matrix and its transpose add up to the whole.
void sum_by_axes(const CellValues& values, const std::vector<Tensor>& diffusion, Vector& matrix) {
  const Patch& cell = values.patch();
  Vector weighted(cell.n_points);
  for (int a = 0; a < cell.tensor->dimension; ++a) {
    for (int b = 0; b <= a; ++b) {
      for (int q = 0; q < cell.n_points; ++q) {
        const auto& duals = values.jacobian(q).duals;
        weighted[q] = (a == b ? 0.5 : 1) * cell.weights[q] * dot(duals[a], times(diffusion[q], duals[b]));
      }
      cell.tensor->add_products(weighted, a, b, matrix);
    }
  }
}

}  // namespace

bool is_even(const std::vector<Tensor>& diffusion) {
  for (int d = 0; d < 3; ++d) {
    const auto [least, greatest] = std::minmax_element(
        diffusion.begin(), diffusion.end(), [&](const Tensor& a, const Tensor& b) { return a[d][d] < b[d][d]; });
    if ((*greatest)[d][d] > 10 * (*least)[d][d]) return false;
  }
  return true;
}

const Vector& cell_matrix(const CellValues& values, const std::vector<Tensor>& diffusion) {
  const std::size_t n = values.patch().n_nodes;
  static thread_local Vector matrix;
  matrix.assign(n * n, 0);
  (values.has_unit_gradients() ? sum_by_points : sum_by_axes)(values, diffusion, matrix);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < i; ++j) matrix[j * n + i] = matrix[i * n + j] += matrix[j * n + i];
    matrix[i * n + i] = 0;
  }
  return matrix;
}

void append_cell_matrix(const CellValues& values, const std::vector<Tensor>& diffusion, bool drops_zeros,
                        SparseRows& rows) {
  const std::size_t n = values.patch().n_nodes;
  const Vector& matrix = cell_matrix(values, diffusion);
  double largest = 0;
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j) largest = std::max(largest, std::abs(matrix[i * n + j]));
  for (std::size_t i = 0; i < n; ++i) {
    double sum = 0;
    for (std::size_t j = 0; j < n; ++j) {
      const double entry = matrix[i * n + j];
      if (j == i || (drops_zeros && std::abs(entry) <= 1e-15 * largest)) continue;
      rows.add(static_cast<int>(j), entry);
      sum += entry;
    }
    rows.add(static_cast<int>(i), -sum);
    rows.end_row();
  }
}

}  // namespace specfrac
