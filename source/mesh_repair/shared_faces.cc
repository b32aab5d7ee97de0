// Sorts the faces of all cells by their corners.

#include "mesh_repair/shared_faces.h"

#include <tuple>

#include "geometry/bucket_sort.h"

namespace specfrac {
namespace {

/// A cell's face, in the bucket of its least corner.
struct Side {
  std::uint64_t next_corners;
  int last_corner;
  std::uint32_t place;  ///< 16 cell + 2 face + the parity of the corners' order

  CellFace cell_face() const { return {static_cast<int>(place >> 4U), static_cast<int>(place >> 1U & 7U)}; }
  bool has_corners_of(const Side& other) const {
    return next_corners == other.next_corners && last_corner == other.last_corner;
  }
  bool operator<(const Side& other) const {
    return std::tie(next_corners, last_corner, place) < std::tie(other.next_corners, other.last_corner, other.place);
  }
};

/// Sorts without a branch, and returns the parity of the number of exchanges.
unsigned sort_corners(CornerSet& corners) {
  const auto order = [&](int i, int j) {
    const int a = corners[i];
    const int b = corners[j];
    const int difference = (a ^ b) & -static_cast<int>(a > b);
    corners[i] = a ^ difference;
    corners[j] = b ^ difference;
    return static_cast<unsigned>(a > b);
  };
  unsigned parity = order(0, 1);
  parity ^= order(2, 3);
  parity ^= order(0, 2);
  parity ^= order(1, 3);
  return parity ^ order(1, 2);
}

}  // namespace

void for_each_face(const MeshData& mesh, const std::function<void(const SharedFace&)>& visit) {
  const int size = static_cast<int>(faces_of(mesh.cells[0].shape)[0].size());
  const auto for_each_side = [&](const auto& add) {
    for (std::uint32_t c = 0; c < mesh.cells.size(); ++c) {
      const Element& cell = mesh.cells[c];
      std::uint32_t place = 16 * c;
      for (const std::vector<int>& face : faces_of(cell.shape)) {
        const auto corner = [&](int k) { return k < size ? cell.nodes[face[k]] : INT32_MAX; };
        CornerSet corners{corner(0), corner(1), corner(2), corner(3)};
        const unsigned parity = sort_corners(corners);
        add(corners[0], {static_cast<std::uint64_t>(corners[1]) << 32U | corners[2], corners[3], place + parity});
        place += 2;
      }
    }
  };
  const bool has_only_simplices = !mesh.traits.has_cubes;
  sort_into_buckets<Side>(mesh.nodes.size(), for_each_side, [&](int least, const Side* first, const Side* end) {
    while (first != end) {
      const Side* stop = std::find_if(first, end, [&](const Side& side) { return !side.has_corners_of(*first); });
      const Side& second = stop - first > 1 ? first[1] : first[0];
      const CornerSet sorted{least, static_cast<int>(first->next_corners >> 32U),
                             static_cast<int>(first->next_corners & UINT32_MAX), first->last_corner};
      CornerSet corners{-1, -1, -1, -1};
      std::copy_n(sorted.begin(), size, corners.end() - size);
      visit({corners,
             static_cast<int>(stop - first),
             {first->cell_face(), second.cell_face()},
             has_only_simplices && ((first->place ^ second.place) & 1U) != 0});
      first = stop;
    }
  });
}

}  // namespace specfrac
