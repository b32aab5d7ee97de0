// Sums over a table of shape functions at degree 1 and on simplices, and by sum factorisation otherwise.

#include "integrals/patch.h"

namespace specfrac {

/// Along each axis the products of two factors form one matrix, with a row for each pair of nodes.
void TensorShapes::add_products(Vector weighted, int a, int b, Vector& matrix) const {
  const int side = values.columns;
  std::array<AxisMatrix, 3> pairs;
  AxisMatrices matrices{};
  for (int d = 0; d < dimension; ++d) {
    const AxisMatrix& left = d == a ? slopes : values;
    const AxisMatrix& right = d == b ? slopes : values;
    pairs[d] = {side * side, values.rows, {}};
    for (int pair = 0; pair < side * side; ++pair)
      for (int q = 0; q < values.rows; ++q) pairs[d].entries.push_back(left(q, pair / side) * right(q, pair % side));
    matrices[d] = &pairs[d];
  }
  apply_along_axes(matrices, weighted);
  const std::size_t n = grid->size();
  const int lines = static_cast<int>(weighted.size()) / (side * side);
  const double* entry = weighted.data();
  for (int line = 0; line < lines; ++line) {
    int first_row = 0;
    int first_column = 0;
    for (int rest = line, stride = side; rest > 0; rest /= side * side, stride *= side) {
      first_row += stride * (rest / side % side);
      first_column += stride * (rest % side);
    }
    for (int i = first_row; i < first_row + side; ++i)
      for (int j = first_column; j < first_column + side; ++j) matrix[(*grid)[i] * n + (*grid)[j]] += *entry++;
  }
}

Patch drawn_inwards(const Patch& patch) {
  static thread_local std::vector<Point> points;
  Point centre{};
  for (int q = 0; q < patch.n_points; ++q) centre = centre + (patch.points[q] - patch.points[0]);
  centre = patch.points[0] + (1.0 / patch.n_points) * centre;
  points.resize(patch.n_points);
  for (int q = 0; q < patch.n_points; ++q) points[q] = patch.points[q] + 1e-7 * (centre - patch.points[q]);
  Patch inner = patch;
  inner.points = points.data();
  return inner;
}

Point normal_of(const Patch& face, const std::vector<Point>& node_points, int dimension) {
  if (face.n_nodes == 1) return {1, 0, 0};
  const auto edge_to = [&](int i) { return node_points[face.nodes[i]] - node_points[face.nodes[0]]; };
  const Point first = edge_to(1);
  Point normal = cross(first, first[0] == 0 && first[1] == 0 ? Point{1, 0, 0} : Point{0, 0, 1});
  if (dimension == 3 && face.n_nodes > 2 && norm(cross(first, edge_to(2))) > 1e-6 * dot(first, first))
    normal = cross(first, edge_to(2));  // the corners come first
  return (1 / norm(normal)) * normal;
}

void Patch::interpolate(const Vector& node_values, Vector& values) const {
  if (tensor != nullptr) {
    values.resize(n_nodes);
    for (int k = 0; k < n_nodes; ++k) values[k] = node_values[nodes[(*tensor->grid)[k]]];
    return apply_along_axes(axis_matrices(tensor->dimension, tensor->values), values);
  }
  values.resize(n_points);
  for (int q = 0; q < n_points; ++q) {
    double sum = 0;
    for (int i = 0; i < n_nodes; ++i) sum += shapes[q * n_nodes + i] * node_values[nodes[i]];
    values[q] = sum;
  }
}

void Patch::integrate(Vector& numbers) const {
  static thread_local Vector sums;
  sums.resize(n_nodes);
  if (tensor != nullptr) apply_along_axes(axis_matrices(tensor->dimension, tensor->tests), numbers);
  for (int i = 0; i < n_nodes; ++i) {
    if (tensor != nullptr) {
      sums[(*tensor->grid)[i]] = numbers[i];
      continue;
    }
    double sum = 0;
    for (int q = 0; q < n_points; ++q) sum += numbers[q] * shapes[q * n_nodes + i];
    sums[i] = sum;
  }
  numbers.swap(sums);
}

void Patch::integrate_pairs(const Vector& weighted, Vector& matrix) const {
  const std::size_t n = n_nodes;
  matrix.assign(n * n, 0);
  if (tensor != nullptr) return tensor->add_products(weighted, -1, -1, matrix);
  for (int q = 0; q < n_points; ++q)
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j) matrix[i * n + j] += weighted[q] * shapes[q * n + i] * shapes[q * n + j];
}

}  // namespace specfrac
