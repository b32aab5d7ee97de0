// Maps the reference cell by x(ξ) = Σ x_i φ_i(ξ), and reuses the result for cells that are translates.

#include "integrals/cell_values.h"

#include "base/interruption.h"
#include "specfrac/base/error.h"

namespace specfrac {

CellValues::CellValues(const Cells& cells, const std::vector<Point>& node_points, RuleOf rule_of)
    : cells_(cells), node_points_(node_points), rule_of_(std::move(rule_of)) {}

CellValues::Table CellValues::make_table(const ReferenceElement& element, int face) const {
  Table table;
  if (face < 0) {
    table.rule = rule_of_(element.shape());
    table.nodes.resize(element.n_nodes());
    std::iota(table.nodes.begin(), table.nodes.end(), 0);
  } else {
    const ReferenceElement::Face& side = element.faces()[face];
    table.rule = rule_of_(side.shape);
    table.nodes = side.nodes;
    for (Point& point : table.rule.points)
      point = side.origin + point[0] * side.tangents[0] + point[1] * side.tangents[1];
  }
  if (face < 0 && cells_.degree > 1 && !is_simplex(element.shape())) {
    const int dimension = dimension_of(element.shape());
    const std::vector<double> stations = stations_of(table.rule, dimension);
    const AxisMatrix values = lagrange_values(element.stations(), stations);
    table.tensor = {dimension, &element.grid(), values, lagrange_slopes(element.stations(), stations),
                    values.transposed()};
    if (stations != element.stations()) return table;
  }
  constexpr double rounding = 1e-13;  // exact zeros keep the matrices of nodal rules sparse
  Vector values;
  std::vector<Point> all_gradients;
  for (const Point& point : table.rule.points) {
    element.evaluate(point, values, all_gradients);
    for (const int node : table.nodes)
      if (!table.tensor) table.shapes.push_back(std::abs(values[node]) > rounding ? values[node] : 0);
    auto& gradients = table.gradients.emplace_back();
    for (int node = 0; node < element.n_nodes(); ++node)
      if (dot(all_gradients[node], all_gradients[node]) > rounding * rounding)
        gradients.emplace_back(node, all_gradients[node]);
  }
  return table;
}

void CellValues::map_by_table(const ReferenceElement& element) {
  const int dimension = dimension_of(element.shape());
  const bool is_affine = is_simplex(element.shape()) && !cells_.is_curved;
  const double* shape = table_->shapes.data();
  for (std::size_t q = 0; q < jacobians_.size(); ++q) {
    for (const int node : table_->nodes) point_offsets_[q] = point_offsets_[q] + *shape++ * node_offsets_[node];
    if (is_affine && q > 0) {
      jacobians_[q] = jacobians_[0];
      continue;
    }
    std::array<Point, 3> tangents{};
    for (const auto& [node, gradient] : table_->gradients[q])
      for (int d = 0; d < dimension; ++d) tangents[d] = tangents[d] + gradient[d] * node_offsets_[node];
    jacobians_[q] = Jacobian(tangents, dimension);
  }
}

void CellValues::map_by_axes() {
  const TensorShapes& tensor = *table_->tensor;
  static thread_local std::array<std::array<Vector, 4>, 3> storage;
  const std::array<Vector, 4>& x = storage[0];
  const std::array<Vector, 4>& y = storage[1];
  const std::array<Vector, 4>& z = storage[2];
  for (int coordinate = 0; coordinate < 3; ++coordinate) {
    std::array<Vector, 4>& grids = storage[coordinate];
    const auto is_level = [&](const Point& offset) { return offset[coordinate] == 0; };
    if (std::all_of(node_offsets_.begin(), node_offsets_.end(), is_level)) {
      for (Vector& grid : grids) grid.assign(jacobians_.size(), 0);
      continue;
    }
    grids[0].resize(tensor.grid->size());
    std::transform(tensor.grid->begin(), tensor.grid->end(), grids[0].begin(),
                   [&](int node) { return node_offsets_[node][coordinate]; });
    values_and_slopes(tensor.dimension, tensor.values, tensor.slopes, grids);
  }
  for (std::size_t q = 0; q < jacobians_.size(); ++q) {
    point_offsets_[q] = {x[0][q], y[0][q], z[0][q]};
    const auto tangent = [&, q](int axis) {
      return axis < tensor.dimension ? Point{x[axis + 1][q], y[axis + 1][q], z[axis + 1][q]} : Point{};
    };
    jacobians_[q] = Jacobian({tangent(0), tangent(1), tangent(2)}, tensor.dimension);
  }
}

void CellValues::compute_geometry(const ReferenceElement& element, int face, const Point& origin) {
  const std::size_t n_points = table_->rule.points.size();
  point_offsets_.assign(n_points, Point{});
  jacobians_.resize(n_points);
  weights_.resize(n_points);
  points_.resize(n_points);
  table_->tensor ? map_by_axes() : map_by_table(element);
  for (std::size_t q = 0; q < n_points; ++q) {
    double scale = std::abs(jacobians_[q].determinant);
    if (face >= 0) {  // Nanson's formula
      const auto& unit = element.faces()[face].tangents;
      scale *= norm(jacobians_[q].gradient(cross(unit[0], unit[1])));
    }
    weights_[q] = scale * table_->rule.weights[q];
  }
  if (!table_->tensor || !has_unit_gradients()) return;
  // Points on a face move a hair into their cell, so that a coefficient that jumps there is taken from the right side.
  // In a thin cell the hair must be more than the rounding of the coordinates.
  const double rounding = 1e-14 * norm(origin);
  for (std::size_t q = 0; q < n_points; ++q) {
    for (int d = 0; d < table_->tensor->dimension; ++d) {
      const double hair = std::clamp(rounding * norm(jacobians_[q].duals[d]), 1e-11, 0.05);
      point_offsets_[q] = point_offsets_[q] + hair * (0.5 - table_->rule.points[q][d]) * jacobians_[q].tangents[d];
    }
  }
}

const Patch& CellValues::visit(int cell, int face, int tag) {
  const Shape shape = cells_.shapes[cell];
  std::optional<Table>& table = tables_[static_cast<int>(shape)][face + 1];
  if (!table) table = make_table(ReferenceElement::get(shape, cells_.degree), face);
  const int* nodes = cells_.nodes_of(cell);
  const std::size_t n_nodes = cells_.start[cell + 1] - cells_.start[cell];
  const Point& origin = node_points_[nodes[0]];

  repeats_ = table_ == &*table;
  for (std::size_t i = 1; repeats_ && i < n_nodes; ++i) {
    const Point change = node_points_[nodes[i]] - origin - node_offsets_[i];
    for (int d = 0; d < 3; ++d) repeats_ = repeats_ && std::abs(change[d]) <= 1e-12 * std::abs(node_offsets_[i][d]);
  }
  if (!repeats_) {
    table_ = &*table;
    node_offsets_.resize(n_nodes);
    for (std::size_t i = 0; i < n_nodes; ++i) node_offsets_[i] = node_points_[nodes[i]] - origin;
    compute_geometry(ReferenceElement::get(shape, cells_.degree), face, origin);
    if (!(weights_[0] > 0))
      throw InputError(cat("the cell at ", describe(origin), " is too small for double precision"));
  }
  for (std::size_t q = 0; q < points_.size(); ++q) points_[q] = origin + point_offsets_[q];
  if (face >= 0) {
    nodes_.clear();
    for (const int node : table->nodes) nodes_.push_back(nodes[node]);
    nodes = nodes_.data();
  }
  patch_ = {tag,
            static_cast<int>(table->nodes.size()),
            nodes,
            static_cast<int>(points_.size()),
            points_.data(),
            weights_.data(),
            table->shapes.data(),
            table->tensor ? &*table->tensor : nullptr};
  return patch_;
}

const Patch& CellValues::on_cell(int cell) {
  if (cell % 256 == 0) InterruptionScope::check();
  return visit(cell, -1, cells_.materials[cell]);
}

const Patch& CellValues::on_face(const BoundaryFace& face) { return visit(face.cell, face.face, face.tag); }

void CellValues::unit_gradients_of(const Vector& node_values, std::vector<Point>& gradients) const {
  gradients.assign(patch_.n_points, Point{});
  if (!table_->tensor) {
    for (int q = 0; q < patch_.n_points; ++q)
      for (const auto& [node, gradient] : table_->gradients[q])
        gradients[q] = gradients[q] + node_values[patch_.nodes[node]] * gradient;
    return;
  }
  const TensorShapes& tensor = *table_->tensor;
  static thread_local std::array<Vector, 4> storage;
  std::array<Vector, 4>& grids = storage;
  grids[0].resize(tensor.grid->size());
  std::transform(tensor.grid->begin(), tensor.grid->end(), grids[0].begin(),
                 [&](int node) { return node_values[patch_.nodes[node]]; });
  values_and_slopes(tensor.dimension, tensor.values, tensor.slopes, grids);
  for (int axis = 0; axis < tensor.dimension; ++axis)
    for (int q = 0; q < patch_.n_points; ++q) gradients[q][axis] = grids[axis + 1][q];
}

}  // namespace specfrac
