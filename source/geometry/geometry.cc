// Adds to each straight cell the quadratic bulges of its edges and faces, or the way from its faces out to a sphere.

#include "geometry/geometry.h"

#include <algorithm>
#include <set>

#include "base/hash.h"

namespace specfrac {
namespace {

int count_bits(int mask) { return __builtin_popcount(mask); }

/// 1 in the middle between two corners, and 0 at the other nodes of the same or a lower dimension.
double bubble(Shape shape, int first, int second, const Point& unit) {
  if (is_simplex(shape)) {
    const std::array<double, 4> share{1 - unit[0] - unit[1] - unit[2], unit[0], unit[1], unit[2]};
    return 4 * share[first] * share[second];
  }
  double value = 1;
  for (int d = 0; d < dimension_of(shape); ++d) {
    const double x = unit[d];
    value *= ((first ^ second) >> d & 1) == 1 ? 4 * x * (1 - x) : (first >> d & 1) == 1 ? x : 1 - x;
  }
  return value;
}

bool is_parallelepiped(Shape shape, const Corners& corners) {
  for (int c = 3; !is_simplex(shape) && c < corners_of(shape); ++c) {
    const int low = c & -c;
    const Point edge = corners[low] - corners[0];
    if (norm(corners[c] - corners[c ^ low] - edge) > 1e-15 * (norm(edge) + norm(corners[c]))) return false;
  }
  return true;
}

}  // namespace

Corners unit_corners(Shape shape) {
  Corners corners{};
  for (int c = 0; c < corners_of(shape); ++c)
    for (int d = 0; d < 3; ++d) corners[c][d] = (is_simplex(shape) ? c == d + 1 : (c >> d & 1) == 1) ? 1 : 0;
  return corners;
}

Point blend(Shape shape, const Corners& corners, const Point& unit) {
  if (is_simplex(shape)) {
    Point offset{};
    for (int d = 0; d < dimension_of(shape); ++d) offset = offset + unit[d] * (corners[d + 1] - corners[0]);
    return corners[0] + offset;
  }
  const auto along = [&](int d, const Point& near, const Point& far) {
    return unit[d] == 1 ? far : near + unit[d] * (far - near);
  };
  const auto in_depth = [&](int c) {
    return shape == Shape::hexahedron ? along(2, corners[c], corners[c + 4]) : corners[c];
  };
  if (dimension_of(shape) < 2) return shape == Shape::point ? corners[0] : along(0, corners[0], corners[1]);
  return along(0, along(1, in_depth(0), in_depth(2)), along(1, in_depth(1), in_depth(3)));
}

Point clamp_to_cell(Point unit, Shape shape) {
  for (int d = 0; d < 3; ++d) unit[d] = d < dimension_of(shape) ? std::clamp(unit[d], 0.0, 1.0) : 0;
  const double total = unit[0] + unit[1] + unit[2];
  return is_simplex(shape) && total > 1 ? (1 / total) * unit : unit;
}

Geometry::Geometry(const MeshData& mesh, bool is_round)
    : is_sphere_(is_round && mesh.traits.dimension < mesh.traits.space_dimension),
      is_curved_(is_round || !mesh.middles.empty()) {
  cells_.reserve(mesh.cells.size());
  for (const Element& element : mesh.cells) {
    Cell& cell = cells_.emplace_back();
    cell.shape = element.shape;
    for (int c = 0; c < corners_of(cell.shape); ++c) cell.corners[c] = mesh.nodes[element.corner(c)];
    if (!mesh.middles.empty()) add_bulges(mesh, static_cast<int>(cells_.size()) - 1);
    cell.is_affine = !is_sphere_ && cell.bulges.empty() && is_parallelepiped(cell.shape, cell.corners);
  }
  if (is_round) find_round_faces(mesh);
}

/// Edges first, so that a face's height counts from the surface that its edges span.
void Geometry::add_bulges(const MeshData& mesh, int index) {
  const Element& element = mesh.cells[index];
  Cell& cell = cells_[index];
  const Corners units = unit_corners(cell.shape);
  for (int span = 1; span <= dimension_of(cell.shape); ++span) {
    for (int first = 0; first < corners_of(cell.shape); ++first) {
      for (int second = 0; second < first; ++second) {
        if ((is_simplex(cell.shape) ? 1 : count_bits(first ^ second)) != span) continue;
        const auto middle = mesh.middles.find(std::minmax(element.corner(first), element.corner(second)));
        if (middle == mesh.middles.end()) continue;
        const Point height = middle->second - at(index, 0.5 * (units[first] + units[second]));
        if (norm(height) > 1e-12 * norm(cell.corners[first] - cell.corners[second]))
          cell.bulges.push_back({first, second, height});
      }
    }
  }
}

void Geometry::find_round_faces(const MeshData& mesh) {
  std::set<CornerSet> boundary;
  for (const Element& face : mesh.faces) boundary.insert(corner_set(face));
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    const Element& element = mesh.cells[index];
    for (int face = 0; face < 2 * dimension_of(element.shape); ++face) {
      std::vector<int> corners;
      for (int c = 0; c < corners_of(element.shape); ++c)
        if ((c >> face / 2 & 1) == face % 2) corners.push_back(swap_corner_order(element.shape, c));
      if (boundary.count(corner_set(element, corners)) == 0) continue;
      cells_[index].round_faces.push_back(face);
      cells_[index].is_affine = false;
    }
  }
}

Point Geometry::at(int cell, const Point& unit) const {
  const auto& [shape, corners, bulges, round_faces, is_affine] = cells_[cell];
  Point point = blend(shape, corners, unit);
  if (is_sphere_) return (norm(corners[0]) / norm(point)) * point;
  for (const Bulge& bulge : bulges) point = point + bubble(shape, bulge.first, bulge.second, unit) * bulge.height;
  for (const int face : round_faces) {
    Point foot = unit;
    foot[face / 2] = face % 2;
    foot = blend(shape, corners, foot);
    const double nearness = face % 2 == 1 ? unit[face / 2] : 1 - unit[face / 2];
    point = point + nearness * (norm(corners[face % 2 << face / 2]) / norm(foot) - 1) * foot;
  }
  return point;
}

void add_charts(MeshData& mesh, bool is_round) {
  mesh.geometry = std::make_shared<const Geometry>(mesh, is_round);
  mesh.middles.clear();
  mesh.charts.reserve(mesh.cells.size());
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c)
    mesh.charts.push_back({c, unit_corners(mesh.cells[c].shape), mix(0, c)});
}

Point point_in(const MeshData& mesh, int cell, const Point& unit) {
  const Chart& chart = mesh.charts[cell];
  return mesh.geometry->at(chart.base, blend(mesh.cells[cell].shape, chart.corners, unit));
}

Point unit_centre(Shape shape, const std::vector<int>& corners) {
  const Corners units = unit_corners(shape);
  Point sum{};
  for (const int corner : corners) sum = sum + units[swap_corner_order(shape, corner)];
  return (1 / static_cast<double>(corners.size())) * sum;
}

}  // namespace specfrac
