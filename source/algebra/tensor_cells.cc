// Sum factorisation for a single vector. multigrid/kernels has it for many.

#include "algebra/tensor_cells.h"

#include <cmath>

namespace specfrac {
namespace {

/// Calls visit(q, k, first, stride) for each node q of a cell, which is number k on its line along the axis.
template <typename Visit>
void for_each_on_lines(const TensorCells& cells, int axis, const Visit& visit) {
  const int stride = cells.stride(axis);
  const int side = cells.side();
  for (int plane = 0, end = cells.nodes_per_cell(); plane < end; plane += side * stride)
    for (int first = plane; first < plane + stride; ++first)
      for (int k = 0; k < side; ++k) visit(first + k * stride, k, first, stride);
}

}  // namespace

void TensorCells::add_product(long cell, const int* indices, const Vector& x, Vector& y) const {
  const int n = side();
  static thread_local Vector values;
  values.resize(nodes_per_cell());
  std::transform(indices, indices + values.size(), values.begin(), [&](int i) { return x[i]; });
  if (std::count(values.begin(), values.end(), values[0]) == nodes_per_cell()) return;
  static thread_local Vector gradients;
  gradients.resize(values.size() * dimension);
  for (int a = 0; a < dimension; ++a) {
    for_each_on_lines(*this, a, [&](int q, int k, int first, int stride) {
      double sum = 0;
      for (int i = 0; i < n; ++i) sum += slopes[k * n + i] * (values[first + i * stride] - values[q]);
      gradients[q * dimension + a] = sum;
    });
  }
  std::fill(values.begin(), values.end(), 0);
  const double* metric = metrics_of(cell);
  for (int a = 0; a < dimension; ++a) {
    for_each_on_lines(*this, a, [&](int q, int k, int first, int stride) {
      double flux = 0;
      for (int b = 0; b < dimension; ++b)
        flux += metric[q * metric_size() + metric_entry(dimension, a, b)] * gradients[q * dimension + b];
      for (int i = 0; i < n; ++i) values[first + i * stride] += slopes[k * n + i] * flux;
    });
  }
  for (std::size_t q = 0; q < values.size(); ++q) y[indices[q]] += values[q];
}

/// G ≤ dimension · diag(G), and Gershgorin's discs bound what that gives on each line.
void TensorCells::add_bound(long cell, const int* indices, Vector& diagonal) const {
  const int n = side();
  Vector magnitudes(n, 0);
  for (int k = 0; k < n * n; ++k) magnitudes[k / n] += std::abs(slopes[k]);
  const double* metric = metrics_of(cell);
  for (int a = 0; a < dimension; ++a) {
    for_each_on_lines(*this, a, [&](int q, int i, int first, int stride) {
      double sum = 0;
      for (int k = 0; k < n; ++k)
        sum += std::abs(slopes[k * n + i]) * magnitudes[k] * metric[(first + k * stride) * metric_size() + a];
      diagonal[indices[q]] += dimension * sum;
    });
  }
}

bool TensorCells::is_upright() const {
  for (std::size_t point = 0; point < nodes.size(); ++point) {
    const double* g = &metrics[point * metric_size()];
    for (int a = 0; a < dimension; ++a)
      for (int b = 0; b < a; ++b)
        if (std::abs(g[metric_entry(dimension, b, a)]) > 1e-12 * std::max(g[a], g[b])) return false;
  }
  return true;
}

void TensorCells::add_upright_row(long cell, int point, RowAccumulator& row) const {
  const int n = side();
  const int* own = &nodes[cell * nodes_per_cell()];
  double sum = 0;
  for (int a = 0, step = 1; a < dimension; ++a, step *= n) {
    const int i = point / step % n;
    const int first = point - i * step;
    const double* g = metrics_of(cell) + static_cast<long>(first) * metric_size() + a;
    for (int j = 0; j < n; ++j) {
      if (j == i) continue;
      double entry = 0;
      for (long q = 0; q < n; ++q) entry += g[q * step * metric_size()] * (slopes[q * n + i] * slopes[q * n + j]);
      row.add(own[first + j * step], entry);
      sum += entry;
    }
  }
  row.add(own[point], -sum);
}

Vector TensorCells::times(const Vector& x) const {
  Vector y(x.size(), 0);
  for (long cell = 0; cell < size(); ++cell) {
    const int* own = &nodes[cell * nodes_per_cell()];
    // Boundary data vanish in most cells.
    if (std::any_of(own, own + nodes_per_cell(), [&](int node) { return x[node] != 0; })) add_product(cell, own, x, y);
  }
  return y;
}

}  // namespace specfrac
