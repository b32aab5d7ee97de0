// Gathers the faces of all cells by their least corner, and brings equal ones together.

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
[[gnu::always_inline]] inline unsigned sort_corners(CornerSet& corners) {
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

/// Puts each side next to its twin if all have exactly one, as they do inside a mesh. That is far quicker than sorting.
class Pairing {
 public:
  bool operator()(Side* first, Side* end) {
    if (4 * (end - first) > slots) return false;
    waiting_.fill(-1);
    auto paired = pairs_.begin();
    for (const Side* side = first; side != end; ++side) {
      std::size_t slot = ((side->next_corners + side->last_corner) * 0x9e3779b97f4a7c15ULL) >> (64 - slot_bits);
      while (waiting_[slot] >= 0 && !first[waiting_[slot] / 2].has_corners_of(*side)) slot = (slot + 1) % slots;
      const int twin = waiting_[slot];
      if (twin % 2 == 1) return false;  // it has a partner already
      // Without a branch, which would be mispredicted.
      const auto is_second = static_cast<int>(twin >= 0);
      waiting_[slot] = static_cast<std::int16_t>(2 * (side - first) + is_second);
      paired[0] = first[is_second * twin / 2];
      paired[1] = *side;
      paired += std::ptrdiff_t{2} * is_second;
    }
    if (paired - pairs_.begin() != end - first) return false;
    std::copy(pairs_.begin(), paired, first);
    return true;
  }

 private:
  static constexpr unsigned slot_bits = 9;
  static constexpr std::ptrdiff_t slots = 1 << slot_bits;
  std::array<std::int16_t, slots> waiting_{};  ///< twice the number of a side, plus 1 once it has a partner
  std::array<Side, slots / 4 + 2> pairs_{};
};

}  // namespace

void for_each_face(const MeshData& mesh, const std::function<void(const SharedFace&)>& visit) {
  const int size = static_cast<int>(faces_of(mesh.cells[0].shape)[0].size());
  const int dimension = mesh.traits.dimension;
  const Shape cube = cube_of_dimension(dimension);
  const std::array faces{&faces_of(cube), &faces_of(dimension == 3 ? Shape::tetrahedron : Shape::triangle)};
  const auto for_each_side = [&](const auto& add) {
    for (std::uint32_t c = 0; c < mesh.cells.size(); ++c) {
      const Element& cell = mesh.cells[c];
      std::uint32_t place = 16 * c;
      for (const std::vector<int>& face : *faces[static_cast<int>(is_simplex(cell.shape))]) {
        const auto corner = [&](int k) { return k < size ? cell.nodes[face[k]] : INT32_MAX; };
        CornerSet corners{corner(0), corner(1), corner(2), corner(3)};
        const unsigned parity = sort_corners(corners);
        add(corners[0], {static_cast<std::uint64_t>(corners[1]) << 32U | corners[2], corners[3], place + parity});
        place += 2;
      }
    }
  };
  const bool has_only_simplices = !mesh.traits.has_cubes;
  Pairing pair_off;
  gather_in_buckets<Side>(mesh.nodes.size(), for_each_side, [&](int least, Side* first, Side* end) {
    if (!pair_off(first, end)) std::sort(first, end);
    while (first != end) {
      Side* stop = std::find_if(first, end, [&](const Side& side) { return !side.has_corners_of(*first); });
      const Side& second = stop - first > 1 ? first[1] : first[0];
      CornerSet corners{least, static_cast<int>(first->next_corners >> 32U),
                        static_cast<int>(first->next_corners & UINT32_MAX), first->last_corner};
      for (int k = size; k < 4; ++k) corners = {-1, corners[0], corners[1], corners[2]};
      visit({corners,
             static_cast<int>(stop - first),
             {first->cell_face(), second.cell_face()},
             has_only_simplices && ((first->place ^ second.place) & 1U) != 0});
      first = stop;
    }
  });
}

}  // namespace specfrac
