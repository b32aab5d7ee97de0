// Patch after patch, gives the nodes of its faces copies that move inwards, and puts cells between the two.

#include "layers/padding.h"

#include <algorithm>
#include <set>

#include "geometry/geometry.h"
#include "layers/rim_patches.h"
#include "layers/subdivision.h"

namespace specfrac {
namespace {

/// A new cell has the chart of the face that it grows from. The offsets of its nodes give it its thickness.
class Padder {
 public:
  Padder(const MeshData& simplices, const std::vector<RimPatch>& patches)
      : simplices_(simplices),
        mesh_(simplices),
        shape_(cube_of_dimension(simplices.traits.dimension)),
        simplices_at_(simplices.nodes.size()),
        parts_of_(simplices.cells.size()) {
    split_into_cubes(mesh_);
    offsets_.resize(mesh_.nodes.size());
    sides_.resize(mesh_.cells.size());
    for (int s = 0; s < static_cast<int>(simplices.cells.size()); ++s)
      for (int c = 0; c < corners_of(simplices.cells[s].shape); ++c)
        simplices_at_[simplices.cells[s].nodes[c]].push_back(s);
    for (int c = 0; c < static_cast<int>(mesh_.cells.size()); ++c) parts_of_[mesh_.charts[c].base].push_back(c);
    for (const RimPatch& patch : patches)
      for (const RimFace& face : patch.faces) add_sides(face, patch);
  }

  void pad(const RimPatch& patch) {
    const int material = simplices_.cells[patch.faces[0].cell].tag;
    std::set<int> cells;
    for (const auto& move : patch.moves)
      for (const int s : simplices_at_[move.first])
        if (simplices_.cells[s].tag == material) cells.insert(parts_of_[s].begin(), parts_of_[s].end());
    std::vector<std::pair<int, Side>> own;
    std::map<CornerSet, Side> others;  // by each of their edges
    std::map<int, int> inner;
    for (const int cell : cells) {
      for (const Side& side : std::exchange(sides_[cell], {})) {
        if (side.patch == &patch) {
          own.emplace_back(cell, side);
          for (const int node : nodes_on(mesh_.cells[cell], side.face, side.face))
            if (node >= 0 && inner.try_emplace(node, mesh_.nodes.size()).second) copy_node(node);
          continue;
        }
        sides_[cell].push_back(side);
        for (int face = 0; face < 2 * dimension_of(shape_); ++face)
          if (face / 2 != side.face / 2) others.emplace(nodes_on(mesh_.cells[cell], side.face, face), side);
      }
    }
    for (const auto& [cell, side] : own) add_cell(cell, side, inner, others);
    std::set<int> moved;
    for (const int cell : cells) {
      for (int c = 0; c < corners_of(shape_); ++c) {
        int& node = mesh_.cells[cell].corner(c);
        if (const auto copy = inner.find(node); copy != inner.end()) node = copy->second;
        if (moved.insert(node).second) offsets_[node] = offsets_[node] + move_at(patch, mesh_.charts[cell], c);
      }
    }
  }

  /// With this share of the offsets, and with each cell as its own base.
  MeshData finish(double share) const {
    MeshData result;
    result.traits = mesh_.traits;
    result.nodes = mesh_.nodes;
    result.cells = mesh_.cells;
    const Corners units = unit_corners(shape_);
    for (int cell = 0; cell < static_cast<int>(mesh_.cells.size()); ++cell) {
      const Element& element = mesh_.cells[cell];
      Corners offsets{};
      for (int c = 0; c < corners_of(shape_); ++c) offsets[c] = share * offsets_[element.corner(c)];
      const auto place = [&](const Point& unit) { return point_in(mesh_, cell, unit) + blend(shape_, offsets, unit); };
      const bool is_curved = !mesh_.geometry->is_affine(mesh_.charts[cell].base);
      for (int c = 0; c < corners_of(shape_); ++c) {
        const int node = element.corner(c);
        if (!mesh_.geometry->is_curved()) result.nodes[node] = mesh_.nodes[node] + offsets[c];
        if (mesh_.geometry->is_curved()) result.nodes[node] = place(units[c]);
        for (int other = 0; other < corners_of(shape_) && is_curved; ++other)
          if (other != c && is_least_between(element, c, other))
            result.middles[{node, element.corner(other)}] = place(0.5 * (units[c] + units[other]));
      }
      for (const Side& side : sides_[cell]) {
        if (side.boundary < 0) continue;
        Element& face =
            result.faces.emplace_back(Element{cube_of_dimension(dimension_of(shape_) - 1), side.boundary, {}});
        for (int c = 0, k = 0; c < corners_of(shape_); ++c)
          if (is_on(c, side.face)) face.corner(k++) = element.corner(c);
      }
    }
    add_charts(result, false);
    return result;
  }

 private:
  /// A face of a cube on the rim.
  struct Side {
    int face;  ///< in deal.II's numbers
    int boundary;
    const RimPatch* patch;
  };

  static bool is_on(int corner, int face) { return (corner >> face / 2 & 1) == face % 2; }

  /// Whether the first corner has the least node of the edge, face or cell that the two span.
  static bool is_least_between(const Element& cell, int first, int second) {
    for (int c = 0; c < corners_of(cell.shape); ++c)
      if (((c ^ first) & ~(second ^ first)) == 0 && cell.corner(c) < cell.corner(first)) return false;
    return true;
  }

  static CornerSet nodes_on(const Element& cell, int face, int other_face) {
    std::vector<int> corners;
    for (int c = 0; c < corners_of(cell.shape); ++c)
      if (is_on(c, face) && is_on(c, other_face)) corners.push_back(swap_corner_order(cell.shape, c));
    return corner_set(cell, corners);
  }

  /// The weight of a simplex's corner at a point of its unit cell.
  static double weight_of(int corner, const Point& unit) {
    return corner == 0 ? 1 - unit[0] - unit[1] - unit[2] : unit[corner - 1];
  }

  void add_sides(const RimFace& rim, const RimPatch& patch) {
    int opposite = 0;
    while (std::count(rim.corners.begin(), rim.corners.end(), opposite) > 0) ++opposite;
    for (const int cell : parts_of_[rim.cell]) {
      for (int face = 0; face < 2 * dimension_of(shape_); ++face) {
        bool is_on_rim = true;
        for (int c = 0; c < corners_of(shape_); ++c)
          is_on_rim = is_on_rim && (!is_on(c, face) || weight_of(opposite, mesh_.charts[cell].corners[c]) < 0.1);
        if (is_on_rim) sides_[cell].push_back({face, rim.boundary, &patch});
      }
    }
  }

  void copy_node(int node) {
    mesh_.nodes.push_back(mesh_.nodes[node]);
    offsets_.push_back(offsets_[node]);
  }

  /// The moves of the vertices go on linearly through each simplex.
  Point move_at(const RimPatch& patch, const Chart& chart, int corner) const {
    const Element& simplex = simplices_.cells[chart.base];
    Point sum{};
    for (int c = 0; c < corners_of(simplex.shape); ++c)
      if (const double weight = weight_of(c, chart.corners[corner]); weight > 0.1)  // or else rounding of 0
        if (const auto move = patch.moves.find(simplex.nodes[c]); move != patch.moves.end())
          sum = sum + weight * move->second;
    return sum;
  }

  /// Where it ends at another patch, it has a side in that.
  void add_cell(int cell, const Side& side, const std::map<int, int>& inner, const std::map<CornerSet, Side>& others) {
    const Element before = mesh_.cells[cell];
    Element element = before;
    Chart chart = mesh_.charts[cell];
    for (int c = 0; c < corners_of(shape_); ++c) {
      if (is_on(c, side.face)) continue;
      const int foot = c ^ 1 << side.face / 2;
      element.corner(c) = inner.at(before.corner(foot));
      chart.corners[c] = chart.corners[foot];
    }
    std::vector<Side>& sides = sides_.emplace_back(1, side);
    for (int face = 0; face < 2 * dimension_of(shape_); ++face)
      if (const auto other = others.find(nodes_on(before, side.face, face)); other != others.end())
        sides.push_back({face, other->second.boundary, other->second.patch});
    parts_of_[chart.base].push_back(static_cast<int>(mesh_.cells.size()));
    mesh_.cells.push_back(element);
    mesh_.charts.push_back(chart);
  }

  const MeshData& simplices_;
  MeshData mesh_;
  Shape shape_;
  std::vector<std::vector<int>> simplices_at_;  ///< each vertex
  std::vector<std::vector<int>> parts_of_;      ///< each simplex: the cubes with its chart
  std::vector<std::vector<Side>> sides_;        ///< of each cube
  std::vector<Point> offsets_;                  ///< of each node
};

/// Whether the Jacobian at the corners, both of the true shape and of the straight one, stays within a factor of 100.
bool is_sound(const MeshData& mesh, int cell) {
  const Element& element = mesh.cells[cell];
  const Corners units = unit_corners(element.shape);
  std::vector<double> volumes;
  for (int c = 0; c < corners_of(element.shape); ++c) {
    for (const double step : {1.0, 1e-3}) {
      std::array<Point, 3> edges{{{}, {}, {0, 0, 1}}};
      for (int d = 0; d < dimension_of(element.shape); ++d) {
        const Point along = units[c ^ 1 << d] - units[c];
        edges[d] = (along[d] / step) * (point_in(mesh, cell, units[c] + step * along) - point_in(mesh, cell, units[c]));
      }
      volumes.push_back(dot(cross(edges[0], edges[1]), edges[2]));
    }
  }
  const auto [least, greatest] = std::minmax_element(volumes.begin(), volumes.end());
  return *least > 0.01 * *greatest && *least > 0;
}

}  // namespace

std::optional<MeshData> padded(const MeshData& simplices, const std::function<bool(int tag)>& is_steep) {
  const std::optional<std::vector<RimPatch>> patches = rim_patches(simplices, is_steep);
  if (!patches) return std::nullopt;
  Padder padder(simplices, *patches);
  bool has_sheet = false;
  for (const RimPatch& patch : *patches) {
    if (patch.moves.empty()) continue;
    padder.pad(patch);
    has_sheet = true;
  }
  for (const double share : {1.0, 0.5, 0.25}) {  // curved cells may bear less than their corners show
    if (!has_sheet) break;
    MeshData mesh = padder.finish(share);
    int cell = 0;
    while (cell < static_cast<int>(mesh.cells.size()) && is_sound(mesh, cell)) ++cell;
    if (cell == static_cast<int>(mesh.cells.size())) return mesh;
  }
  return std::nullopt;
}

}  // namespace specfrac
