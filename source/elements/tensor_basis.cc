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
  AxisMatrix matrix{
      static_cast<int>(points.size()), static_cast<int>(nodes.size()), {}, !wants_slopes && nodes == points};
  matrix.entries.reserve(points.size() * nodes.size());
  for (const double x : points) {
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto [value, slope] = lagrange(nodes, i, x);
      matrix.entries.push_back(wants_slopes ? slope : value);
    }
  }
  return matrix;
}

/// The compiler unrolls the sum if it knows the number of columns, and 0 stands for any. Two lines go side by side.
template <std::size_t known_columns>
void contract(const AxisMatrix& matrix, const double* __restrict values, std::size_t rest, double* __restrict result) {
  using Two = double __attribute__((vector_size(16), aligned(8)));
  const std::size_t columns = known_columns > 0 ? known_columns : matrix.columns;
  const std::size_t rows = matrix.rows;
  const auto on_lines = [&](std::size_t k, const auto& value_in, const auto& put) {
    const double* entry = matrix.entries.data();
    for (std::size_t row = 0; row < rows; ++row, entry += columns) {
      auto sum = entry[0] * value_in(values + k);
#pragma GCC unroll 13
      for (std::size_t column = 1; column < columns; ++column)
        sum += entry[column] * value_in(values + column * rest + k);
      put(sum, result + k * rows + row);
    }
  };
  for (std::size_t k = 0; k + 1 < rest; k += 2)
    on_lines(
        k, [](const double* value) -> Two { return *reinterpret_cast<const Two*>(value); },
        [rows](Two sums, double* place) {
          place[0] = sums[0];
          place[rows] = sums[1];
        });
  if (rest % 2 == 1)
    on_lines(
        rest - 1, [](const double* value) { return *value; }, [](double sum, double* place) { *place = sum; });
}

/// Contracts the slowest axis and makes it the fastest.
void contract_slowest(const AxisMatrix& matrix, const std::vector<double>& values, std::vector<double>& result) {
  constexpr std::array kernels{contract<0>,  contract<0>,  contract<2>,  contract<3>, contract<4>,
                               contract<5>,  contract<6>,  contract<7>,  contract<8>, contract<9>,
                               contract<10>, contract<11>, contract<12>, contract<13>};
  const std::size_t columns = matrix.columns;
  const std::size_t rest = values.size() / columns;
  result.resize(rest * matrix.rows);
  if (!matrix.is_identity)
    return kernels[columns < kernels.size() ? columns : 0](matrix, values.data(), rest, result.data());
  for (std::size_t k = 0; k < rest; ++k)
    for (std::size_t row = 0; row < columns; ++row) result[k * columns + row] = values[row * rest + k];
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

void apply_along_axes(const AxisMatrices& matrices, std::vector<double>& values) {
  static thread_local std::vector<double> storage;
  std::vector<double>& result = storage;
  for (auto axis = matrices.rbegin(); axis != matrices.rend(); ++axis) {
    if (*axis == nullptr) continue;
    contract_slowest(**axis, values, result);
    values.swap(result);
  }
}

/// The steps that several results have in common are taken once.
void values_and_slopes(int dimension, const AxisMatrix& values, const AxisMatrix& slopes,
                       std::array<std::vector<double>, 4>& grids) {
  static thread_local std::vector<double> storage;
  std::vector<double>& result = storage;
  for (int axis = dimension - 1; axis >= 0; --axis) {
    contract_slowest(slopes, grids[0], grids[axis + 1]);
    for (int g = 0; g <= dimension; g = g == 0 ? axis + 2 : g + 1) {
      contract_slowest(values, grids[g], result);
      grids[g].swap(result);
    }
  }
}

}  // namespace specfrac
