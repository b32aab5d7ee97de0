// Maps the reference cell by x(ξ) = Σ x_i φ_i(ξ), and reuses the result for cells that are translates.

#include "discretization/cell_values.h"

#include "specfrac/base/error.h"

namespace specfrac {

/// The duals are the rows of J⁻¹, by Cramer's rule.
Frame::Frame(const std::array<Point, 3>& own_tangents, int dimension) : tangents(own_tangents), duals() {
  if (dimension < 2) tangents[1] = {0, 1, 0};
  const Point area = cross(tangents[0], tangents[1]);
  if (dimension < 3) tangents[2] = (1 / norm(area)) * area;
  determinant = dot(area, tangents[2]);
  for (int d = 0; d < 3; ++d) duals[d] = (1 / determinant) * cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3]);
}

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
  constexpr double rounding = 1e-13;  // exact zeros keep the matrices of nodal rules sparse
  for (const Point& point : table.rule.points) {
    for (const int node : table.nodes) {
      const double value = element.value(node, point);
      table.shapes.push_back(std::abs(value) > rounding ? value : 0);
    }
    auto& gradients = table.gradients.emplace_back();
    for (int node = 0; node < element.n_nodes(); ++node)
      if (const Point gradient = element.gradient(node, point); norm(gradient) > rounding)
        gradients.emplace_back(node, gradient);
  }
  return table;
}

void CellValues::compute_geometry(const ReferenceElement& element, int face) {
  const std::size_t n_points = table_->rule.points.size();
  const int dimension = dimension_of(element.shape());
  const bool is_affine = is_simplex(element.shape());
  point_offsets_.assign(n_points, Point{});
  frames_.resize(n_points);
  weights_.resize(n_points);
  points_.resize(n_points);
  const double* shape = table_->shapes.data();
  for (std::size_t q = 0; q < n_points; ++q) {
    for (const int node : table_->nodes) point_offsets_[q] = point_offsets_[q] + *shape++ * node_offsets_[node];
    // Points on a face move a hair into their cell, so that a coefficient that jumps there is taken from the right
    // side.
    if (!is_affine && face < 0 && table_->rule.points[0][0] == 0)
      point_offsets_[q] =
          point_offsets_[q] + 1e-11 * (0.5 * node_offsets_[corners_of(element.shape()) - 1] - point_offsets_[q]);
    if (is_affine && q > 0) {
      frames_[q] = frames_[0];
    } else {
      std::array<Point, 3> tangents{};
      for (const auto& [node, gradient] : table_->gradients[q])
        for (int d = 0; d < dimension; ++d) tangents[d] = tangents[d] + gradient[d] * node_offsets_[node];
      frames_[q] = Frame(tangents, dimension);
    }
    double scale = std::abs(frames_[q].determinant);
    if (face >= 0) {  // Nanson's formula
      const auto& unit = element.faces()[face].tangents;
      scale *= norm(frames_[q].gradient(cross(unit[0], unit[1])));
    }
    weights_[q] = scale * table_->rule.weights[q];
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
    compute_geometry(ReferenceElement::get(shape, cells_.degree), face);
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
            table->shapes.data()};
  return patch_;
}

const Patch& CellValues::on_cell(int cell) { return visit(cell, -1, cells_.materials[cell]); }

const Patch& CellValues::on_face(const BoundaryFace& face) { return visit(face.cell, face.face, face.tag); }

Point CellValues::unit_gradient_at(int q, const Vector& node_values) const {
  Point unit{};
  for (const auto& [node, gradient] : table_->gradients[q]) unit = unit + node_values[patch_.nodes[node]] * gradient;
  return unit;
}

}  // namespace specfrac
