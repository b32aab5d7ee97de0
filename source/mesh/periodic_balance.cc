// Compares the sides by the nodes of degree 2: a face whose centre meets a corner is coarser than its partner.

#include "mesh/periodic_balance.h"

#include <set>
#include <utility>

#include "elements/reference_element.h"
#include "geometry/periodic_links.h"

namespace specfrac {
namespace {

struct Spot {
  GlobalIndex node;
  Point point;
  bool is_centre;
};

const std::vector<int>& nodes_on(const Layout& layout, const BoundaryFace& face) {
  return ReferenceElement::get(layout.cells.shapes[face.cell], 2).faces()[face.face].nodes;
}

/// The corners and the centres of the faces of all ranks. A face's centre is its last node.
std::vector<Spot> gather_spots(const Layout& layout) {
  std::vector<Spot> own;
  for (const BoundaryFace& face : layout.faces) {
    for (const int i : nodes_on(layout, face)) {
      const int node = layout.cells.nodes_of(face.cell)[i];
      const bool is_corner = i < corners_of(layout.cells.shapes[face.cell]);
      if (is_corner || i == nodes_on(layout, face).back())
        own.push_back({layout.nodes.halo.global(node), layout.nodes.points[node], !is_corner});
    }
  }
  std::vector<Spot> all = layout.nodes.halo.comm().gather_all(own);
  std::sort(all.begin(), all.end(), [](const Spot& a, const Spot& b) { return a.node < b.node; });
  all.erase(std::unique(all.begin(), all.end(), [](const Spot& a, const Spot& b) { return a.node == b.node; }),
            all.end());
  return all;
}

/// A coarse cell that touches a side in an edge only has no counterpart on the other side.
void flag_foreign_masters(const Layout& layout, const std::set<GlobalIndex>& centres, std::vector<char>& flags) {
  std::vector<char> is_on_side(flags.size(), 0);
  for (const BoundaryFace& face : layout.faces) {
    const int* nodes = layout.cells.nodes_of(face.cell);
    if (centres.count(layout.nodes.halo.global(nodes[nodes_on(layout, face).back()])) == 0) continue;
    for (const int i : nodes_on(layout, face)) is_on_side[nodes[i]] = 1;
  }
  layout.nodes.halo.synchronize(is_on_side, [](char a, char b) { return std::max(a, b); });
  for (const HangingNode& hanging : layout.nodes.hanging)
    for (const auto& master : hanging.masters)
      if (is_on_side[hanging.node] != 0 && is_on_side[master.first] == 0) flags[master.first] = 1;
}

/// Flags the nodes whose cells must be refined.
std::vector<char> unbalanced_nodes(const Layout& layout, const std::vector<PeriodicLink>& links) {
  const Halo& halo = layout.nodes.halo;
  const std::vector<Spot> spots = gather_spots(layout);
  std::vector<Point> points(spots.size());
  std::transform(spots.begin(), spots.end(), points.begin(), [](const Spot& spot) { return spot.point; });
  const PointMatcher matcher(points);
  std::vector<char> flags(halo.n_local(), 0);
  std::vector<std::set<GlobalIndex>> paired_centres;
  bool has_coarser_face = false;
  for (const PeriodicLink& link : links) {
    std::set<GlobalIndex>& paired = paired_centres.emplace_back();
    for (const Spot& spot : spots) {
      const int found = matcher.image_of(spot.point, link);
      if (found < 0) continue;
      const Spot& image = spots[found];
      if (spot.is_centre && image.is_centre) paired.insert({spot.node, image.node});
      if (spot.is_centre == image.is_centre) continue;
      has_coarser_face = true;
      if (const int node = halo.local(spot.is_centre ? spot.node : image.node); node >= 0) flags[node] = 1;
    }
  }
  for (std::size_t l = 0; l < links.size() && !has_coarser_face; ++l)
    flag_foreign_masters(layout, paired_centres[l], flags);
  halo.synchronize(flags, [](char a, char b) { return std::max(a, b); });
  return flags;
}

}  // namespace

void balance_periodic_sides(Mesh& mesh, const std::vector<PeriodicLink>& links) {
  for (GlobalIndex cells_before = 0;;) {
    const Layout layout = mesh.layout(2, Curving::throughout);
    const Cells& cells = layout.cells;
    const Communicator& comm = layout.nodes.halo.comm();
    const GlobalIndex n_cells = comm.total(cells.size());
    if (n_cells == std::exchange(cells_before, n_cells)) return;  // at the deepest level
    const std::vector<char> flags = unbalanced_nodes(layout, links);
    std::vector<Mark> marks(cells.size(), Mark::keep);
    for (int c = 0; c < cells.size(); ++c)
      for (std::size_t k = cells.start[c]; k < cells.start[c + 1]; ++k)
        if (flags[cells.nodes[k]] != 0) marks[c] = Mark::refine;
    if (!comm.any(std::count(marks.begin(), marks.end(), Mark::refine) > 0)) return;
    mesh.adapt(marks);
  }
}

}  // namespace specfrac
