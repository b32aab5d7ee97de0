// Tells which node lies between which corners, and checks the Jacobians of curved cells.

#include "mesh_repair/curved_cells.h"

#include <algorithm>

#include "geometry/geometry.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Each entry spells two corners as digits: the ends of an edge, or a diagonal of a face or of the cell.
struct MiddleNodes {
  std::vector<int> edges;
  std::vector<int> others;
};

MiddleNodes middle_nodes(Shape shape, NodeOrder order) {
  const bool is_gmsh = order == NodeOrder::gmsh;
  if (shape == Shape::line) return {{1}, {}};
  if (shape == Shape::triangle) return {{1, 12, 20}, {}};
  if (shape == Shape::quadrilateral) return {{1, 12, 23, 30}, {2}};
  if (shape == Shape::tetrahedron) return {{1, 12, 20, 30, is_gmsh ? 32 : 31, is_gmsh ? 31 : 32}, {}};
  if (is_gmsh) return {{1, 3, 4, 12, 15, 23, 26, 37, 45, 47, 56, 67}, {2, 5, 7, 16, 27, 46, 6}};
  return {{1, 12, 23, 30, 45, 56, 67, 74, 4, 15, 26, 37},
          order == NodeOrder::vtk ? std::vector{7, 16, 5, 27, 2, 46, 6} : std::vector{6, 2, 46, 5, 16, 27, 7}};
}

/// The degree of a cell with so many nodes, complete or with nodes on its edges only. 0 if there is none.
int order_of(Shape shape, std::size_t nodes, std::size_t edges) {
  for (std::size_t order = 2; order <= 5; ++order) {
    std::size_t complete = 1;
    for (int d = 1; d <= dimension_of(shape); ++d)
      complete = is_simplex(shape) ? complete * (order + d) / d : complete * (order + 1);
    if (nodes == complete || nodes == corners_of(shape) + (order - 1) * edges) return static_cast<int>(order);
  }
  return 0;
}

/// The polynomial through evenly spaced points, halfway along.
Point middle_of(const std::vector<Point>& stations) {
  const int last = static_cast<int>(stations.size()) - 1;
  Point offset{};
  for (int i = 0; i <= last; ++i) {
    double weight = 1;
    for (int j = 0; j <= last; ++j) weight *= j == i ? 1 : (0.5 * last - j) / (i - j);
    offset = offset + weight * (stations[i] - stations[0]);
  }
  return stations[0] + offset;
}

/// A face has two diagonals and a hexahedron four. The one from the least node stands for them.
std::pair<int, int> key_of(const Element& cell, int digits) {
  if (is_simplex(cell.shape)) return std::minmax(cell.nodes[digits / 10], cell.nodes[digits % 10]);
  const int first = swap_corner_order(cell.shape, digits / 10);
  const int span = first ^ swap_corner_order(cell.shape, digits % 10);
  int least = first;
  for (int c = 0; c < corners_of(cell.shape); ++c)
    if (((c ^ first) & ~span) == 0 && cell.corner(c) < cell.corner(least)) least = c;
  return {cell.corner(least), cell.corner(least ^ span)};
}

/// The volume element of a solid, the normal of a sheet, or the tangent of a curve.
Point jacobian(const Geometry& geometry, int cell, int dimension, const Point& unit) {
  std::array<Point, 3> tangents{};
  for (int d = 0; d < dimension; ++d) {
    Point step{};
    step[d] = 1;  // a central difference is exact for a quadratic
    tangents[d] = geometry.at(cell, unit + step) - geometry.at(cell, unit - step);
  }
  if (dimension == 1) return tangents[0];
  const Point normal = cross(tangents[0], tangents[1]);
  return dimension == 3 ? Point{dot(normal, tangents[2]), 0, 0} : normal;
}

bool is_folded(const Geometry& geometry, int cell, Shape shape) {
  const int dimension = dimension_of(shape);
  const Point inside = jacobian(geometry, cell, dimension, {0.3, 0.3, dimension == 3 ? 0.3 : 0});
  constexpr int steps = 4;
  for (int i = 0; i <= steps; ++i)
    for (int j = 0; j <= steps; ++j)
      for (int k = 0; k <= (dimension == 3 ? steps : 0); ++k) {
        if (is_simplex(shape) && i + j + k > steps) continue;
        const Point unit = (1.0 / steps) * Point{1.0 * i, 1.0 * j, 1.0 * k};
        if (!(dot(jacobian(geometry, cell, dimension, unit), inside) > 1e-3 * dot(inside, inside))) return true;
      }
  return false;
}

}  // namespace

bool add_middles(const Element& cell, const std::vector<Point>& points, NodeOrder order, Middles& middles) {
  const auto [edges, others] = middle_nodes(cell.shape, order);
  const int degree = order_of(cell.shape, points.size(), edges.size());
  if (degree == 0 || order == NodeOrder::unknown) return false;
  if (degree > 2 && order != NodeOrder::gmsh) return false;  // other files agree on no order there
  auto next = points.begin() + corners_of(cell.shape);
  for (const int edge : edges) {
    std::vector<Point> stations{points[edge / 10]};
    stations.insert(stations.end(), next, next + degree - 1);
    stations.push_back(points[edge % 10]);
    next += degree - 1;
    const Point middle = middle_of(stations);
    Point& held = middles.try_emplace(key_of(cell, edge), middle).first->second;
    if (cell.shape == Shape::line && norm(held - middle) > 1e-6 * norm(stations[0] - stations.back()))
      throw InputError(cat("two different lines share both their ends, as at ", describe(stations[0]), "; halve one"));
    held = middle;
  }
  for (std::size_t i = 0; degree == 2 && next != points.end(); ++i) middles[key_of(cell, others[i])] = *next++;
  return degree == 2;
}

int straighten_folded_cells(MeshData& mesh) {
  int straightened = 0;
  for (std::size_t before = 0; before != mesh.middles.size();) {  // a straight edge may fold the neighbour
    before = mesh.middles.size();
    const Geometry geometry(mesh, false);
    for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
      const Element& cell = mesh.cells[c];
      if (geometry.is_affine(c) || !is_folded(geometry, c, cell.shape)) continue;
      std::size_t erased = 0;
      for (int first = 0; first < corners_of(cell.shape); ++first)
        for (int second = 0; second < first; ++second)
          erased += mesh.middles.erase(std::minmax(cell.nodes[first], cell.nodes[second]));
      straightened += erased > 0 ? 1 : 0;
    }
  }
  return straightened;
}

}  // namespace specfrac
