// Evaluates Lagrange polynomials as products, and contracts a grid of values axis by axis.

#include "mesh/tensor_basis.h"

namespace specfrac {
namespace {

/// The value and the slope of polynomial i.
std::pair<double, double> lagrange(const std::vector<double>& nodes, std::size_t i, double x) {
  double value = 1;
  double slope = 0;
  double scale = 1;
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    if (j == i) continue;
    slope = slope * (x - nodes[j]) + value;
    value *= x - nodes[j];
    scale *= nodes[i] - nodes[j];
  }
  return {value / scale, slope / scale};
}

AxisMatrix tabulate(const std::vector<double>& nodes, const std::vector<double>& points, bool wants_slopes) {
  AxisMatrix matrix{static_cast<int>(points.size()), static_cast<int>(nodes.size()), {}};
  matrix.entries.reserve(points.size() * nodes.size());
  for (const double x : points) {
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto [value, slope] = lagrange(nodes, i, x);
      matrix.entries.push_back(wants_slopes ? slope : value);
    }
  }
  return matrix;
}

}  // namespace

AxisMatrix AxisMatrix::transposed() const {
  AxisMatrix result{columns, rows, {}};
  for (int column = 0; column < columns; ++column)
    for (int row = 0; row < rows; ++row) result.entries.push_back((*this)(row, column));
  return result;
}

AxisMatrix lagrange_values(const std::vector<double>& nodes, const std::vector<double>& points) {
  return tabulate(nodes, points, false);
}

AxisMatrix lagrange_slopes(const std::vector<double>& nodes, const std::vector<double>& points) {
  return tabulate(nodes, points, true);
}

AxisMatrices axis_matrices(int dimension, const AxisMatrix& others, int axis, const AxisMatrix* along) {
  AxisMatrices matrices{};
  for (int d = 0; d < dimension; ++d) matrices[d] = along != nullptr && d == axis ? along : &others;
  return matrices;
}

/// Each step contracts the slowest axis and makes it the fastest, so that the inner loop is long and contiguous.
void apply_along_axes(const AxisMatrices& matrices, std::vector<double>& values) {
  static thread_local std::vector<double> result;
  static thread_local std::vector<double> sums;
  for (auto axis = matrices.rbegin(); axis != matrices.rend(); ++axis) {
    if (*axis == nullptr) continue;
    const AxisMatrix& matrix = **axis;
    const std::size_t rest = values.size() / matrix.columns;
    result.resize(rest * matrix.rows);
    for (int row = 0; row < matrix.rows; ++row) {
      sums.assign(rest, 0);
      for (int column = 0; column < matrix.columns; ++column) {
        const double factor = matrix(row, column);
        const double* slice = &values[column * rest];
        for (std::size_t k = 0; k < rest; ++k) sums[k] += factor * slice[k];
      }
      for (std::size_t k = 0; k < rest; ++k) result[k * matrix.rows + row] = sums[k];
    }
    values.swap(result);
  }
}

}  // namespace specfrac
