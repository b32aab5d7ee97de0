// Evaluates Lagrange polynomials as products, and contracts a grid of values axis by axis.

#include "elements/tensor_basis.h"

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

/// The compiler unrolls the sum if it knows the number of columns, and 0 stands for any.
template <std::size_t known_columns>
void contract(const AxisMatrix& matrix, const double* __restrict values, std::size_t rest, double* __restrict result) {
  const std::size_t columns = known_columns > 0 ? known_columns : matrix.columns;
  for (std::size_t k = 0; k < rest; ++k) {
    const double* entry = matrix.entries.data();
    for (int row = 0; row < matrix.rows; ++row, entry += columns) {
      double sum = 0;
#pragma GCC unroll 9
      for (std::size_t column = 0; column < columns; ++column) sum += entry[column] * values[column * rest + k];
      *result++ = sum;
    }
  }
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

/// Each step contracts the slowest axis and makes it the fastest.
void apply_along_axes(const AxisMatrices& matrices, std::vector<double>& values) {
  constexpr std::array kernels{contract<0>, contract<0>, contract<2>, contract<3>, contract<4>,
                               contract<5>, contract<6>, contract<7>, contract<8>, contract<9>};
  static thread_local std::vector<double> result;
  for (auto axis = matrices.rbegin(); axis != matrices.rend(); ++axis) {
    if (*axis == nullptr) continue;
    const std::size_t columns = (*axis)->columns;
    const std::size_t rest = values.size() / columns;
    result.resize(rest * (*axis)->rows);
    kernels[columns < kernels.size() ? columns : 0](**axis, values.data(), rest, result.data());
    values.swap(result);
  }
}

}  // namespace specfrac
