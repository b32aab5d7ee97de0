// Takes the sign of each cell's Jacobian near its corners.

#include "mesh_repair/cell_orientation.h"

#include <numeric>

#include "base/threads.h"
#include "mesh_repair/solid_splitting.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// The columns of the Jacobian at the Gauss point next to a corner, each of length 1. Missing ones are unit vectors.
std::array<Point, 3> unit_tangents(const MeshData& mesh, const Element& cell, int corner) {
  const int dimension = dimension_of(cell.shape);
  const auto node = [&](int c) { return mesh.nodes[cell.nodes[swap_corner_order(cell.shape, c)]]; };
  std::array<Point, 3> tangents{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int d = 0; d < dimension; ++d) {
    Point sum = is_simplex(cell.shape) ? node(d + 1) - node(0) : Point{};
    for (int c = 0; !is_simplex(cell.shape) && c < corners_of(cell.shape); ++c) {
      if ((c >> d & 1) == 1) continue;
      double weight = 1;
      for (int e = 0; e < dimension; ++e) weight *= e == d ? 1 : ((c ^ corner) >> e & 1) == 0 ? 0.7887 : 0.2113;
      sum = sum + weight * (node(c | 1 << d) - node(c));
    }
    tangents[d] = (1 / norm(sum)) * sum;
  }
  return tangents;
}

/// Positive or negative by the cell's orientation, and 0 if it is flat or twisted. Cells of a curve or surface count as
/// positive.
int orientation_of(const MeshData& mesh, const Element& cell) {
  const int corners = corners_of(cell.shape);
  if (cell.shape == Shape::tetrahedron) {  // the same without roots, since there are so many
    const auto edge = [&](int c) { return mesh.nodes[cell.nodes[c]] - mesh.nodes[cell.nodes[0]]; };
    const std::array edges{edge(1), edge(2), edge(3)};
    const double volume = dot(cross(edges[0], edges[1]), edges[2]);
    if (volume * volume > 1e-20 * dot(edges[0], edges[0]) * dot(edges[1], edges[1]) * dot(edges[2], edges[2]))
      return volume > 0 ? 1 : -1;
  }
  if (repeats_a_corner(cell)) return 0;
  const bool is_surface = mesh.traits.dimension < mesh.traits.space_dimension;
  if (is_surface && corners == 2) return mesh.nodes[cell.nodes[0]] != mesh.nodes[cell.nodes[1]] ? 1 : 0;
  Point normal{};
  int sign = 0;
  for (int corner = 0; corner < (is_simplex(cell.shape) ? 1 : corners); ++corner) {
    const auto tangents = unit_tangents(mesh, cell, corner);
    const Point area = cross(tangents[0], tangents[1]);
    if (corner == 0) normal = (1 / norm(area)) * area;
    const double volume = dot(area, is_surface ? normal : tangents[2]);
    if (!(std::abs(volume) > 1e-12) || volume * sign < 0) return 0;
    sign = volume > 0 ? 1 : -1;
  }
  return sign;
}

void mirror(Element& cell) {
  std::swap(cell.nodes[0], cell.nodes[cell.shape == Shape::line ? 1 : 2]);
  if (cell.shape == Shape::hexahedron) std::swap(cell.nodes[4], cell.nodes[6]);
}

}  // namespace

void orient_cells(MeshData& mesh) {
  const std::vector<int> counts = Ranges(mesh.cells.size(), grain_of_rows).map([&](long first, long end) {
    int count = 0;
    for (long c = first; c < end; ++c) {
      const Element& coming = mesh.cells[std::min(c + 16, end - 1)];  // whose nodes may lie far apart
      for (int k = 0; k < corners_of(coming.shape); ++k) __builtin_prefetch(&mesh.nodes[coming.nodes[k]]);
      Element& cell = mesh.cells[c];
      const int orientation = orientation_of(mesh, cell);
      if (orientation == 0)
        throw InputError(cat("the cell at ", describe(centre_of(mesh, cell)),
                             " is degenerate: it is flat or twisted. Mesh it anew"));
      if (orientation > 0) continue;
      mirror(cell);
      ++count;
    }
    return count;
  });
  const int inverted = std::accumulate(counts.begin(), counts.end(), 0);
  if (inverted > 0) mesh.traits.notes.push_back(cat(inverted, " inverted cells were turned over"));
}

bool lie_on_one_side(const MeshData& mesh, const CellFace& a, const CellFace& b) {
  const Element face = face_of(mesh.cells[a.cell], a.face, 0);
  const int size = corners_of(face.shape);
  const auto corner = [&](int c) { return mesh.nodes[face.nodes[c % size]]; };
  Point normal{1, 0, 0};
  if (size == 2) normal = cross(corner(1) - corner(0), {0, 0, 1});
  if (size > 2) normal = cross(corner(2) - corner(0), corner(3) - corner(1));
  const Point middle = centre_of(mesh, face);
  const auto side_of = [&](int cell) { return dot(centre_of(mesh, mesh.cells[cell]) - middle, normal); };
  return side_of(a.cell) * side_of(b.cell) > 0;
}

}  // namespace specfrac
