// Counts the cells at each face.

#include "mesh_repair/rim.h"

#include "mesh_repair/cell_orientation.h"
#include "specfrac/base/error.h"

namespace specfrac {

Rim find_rim(const MeshData& mesh, const std::vector<Element>& tagged_faces, Regions& regions, Seams seams) {
  std::map<CornerSet, int> tags;
  for (const Element& face : tagged_faces) {
    if (face.tag == 0) continue;
    const auto [entry, is_new] = tags.try_emplace(corner_set(face), face.tag);
    if (!is_new) entry->second = regions.tag_with(entry->second, regions.groups_of_tag[face.tag]);
  }

  const bool needs_pieces = seams == Seams::join;
  Rim rim{{}, {}, {}, DisjointSets(needs_pieces ? mesh.cells.size() : 0)};
  const bool is_flat = mesh.traits.dimension == mesh.traits.space_dimension;
  const bool may_branch = mesh.traits.dimension == 1 && !is_flat;
  std::vector<int> cell_at_junction(may_branch ? mesh.nodes.size() : 0, -1);
  std::vector<std::pair<int, int>> neighbours;
  auto tagged = tags.begin();  // whose least corners have the same order
  const int least = 4 - static_cast<int>(faces_of(mesh.cells[0].shape)[0].size());
  for_each_face(mesh, [&](const SharedFace& shared) {
    const int corner = shared.corners[least];
    while (tagged != tags.end() && tagged->first[least] < corner) ++tagged;
    const auto found = tagged != tags.end() && tagged->first[least] == corner ? tags.find(shared.corners) : tags.end();
    const int tag = found != tags.end() ? found->second : 0;
    const auto& [side, other] = shared.sides;
    if (shared.n_cells == 1 || tag != 0) {
      (shared.n_cells == 1 ? rim.faces : rim.inner).push_back(face_of(mesh.cells[side.cell], side.face, tag));
      if (shared.n_cells == 1) return rim.sides.push_back(side);
    }
    if (needs_pieces) neighbours.emplace_back(side.cell, other.cell);
    if (neighbours.size() == 1024) rim.pieces.unite_all(neighbours);
    if (may_branch) cell_at_junction[shared.corners.back()] = side.cell;
    if (may_branch || (shared.n_cells == 2 && shared.is_between_opposites)) return;
    const std::string place = shared.n_cells > 2 || (is_flat && lie_on_one_side(mesh, side, other))
                                  ? describe(centre_of(mesh, mesh.cells[side.cell]))
                                  : "";
    if (shared.n_cells > 2) throw InputError("more than two cells share a face of the cell at " + place);
    if (!place.empty()) throw InputError("the mesh is degenerate: it folds over itself at " + place);
  });
  rim.pieces.unite_all(neighbours);
  for (int c = 0; needs_pieces && may_branch && c < static_cast<int>(mesh.cells.size()); ++c)
    for (int end = 0; end < 2; ++end)
      if (const int other = cell_at_junction[mesh.cells[c].nodes[end]]; other >= 0) rim.pieces.unite(c, other);
  return rim;
}

/// Each cell has a front and a back, which go on into its neighbours'.
bool is_orientable(const MeshData& mesh) {
  DisjointSets sides(2 * mesh.cells.size());
  for_each_face(mesh, [&](const SharedFace& shared) {
    if (shared.n_cells != 2) return;
    const auto& [a, b] = shared.sides;
    const int turn = mesh.cells[a.cell].nodes[a.face] == mesh.cells[b.cell].nodes[b.face] ? 1 : 0;
    sides.unite(2 * a.cell, 2 * b.cell + turn);
    sides.unite(2 * a.cell + 1, 2 * b.cell + 1 - turn);
  });
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c)
    if (sides.find(2 * c) == sides.find(2 * c + 1)) return false;
  return true;
}

}  // namespace specfrac
