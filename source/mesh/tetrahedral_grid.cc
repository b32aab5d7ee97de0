// Shares out blocks of cubes by bisection, and cuts each cube into six tetrahedra.

#include "mesh/tetrahedral_grid.h"

#include "elements/reference_element.h"
#include "geometry/bisection.h"
#include "mesh/simplex_parts.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Place = std::array<GlobalIndex, 3>;

/// Each walks from the first corner of the cube to the last. Corner c lies at the bits of c.
constexpr int tetrahedra[6][4] = {{0, 1, 3, 7}, {5, 1, 0, 7}, {3, 2, 0, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {6, 4, 0, 7}};

template <typename Visit>
void for_each_index(const Place& first, const Place& end, GlobalIndex step, const Visit& visit) {
  for (Place i = first; i[2] < end[2]; i[2] += step)
    for (i[1] = first[1]; i[1] < end[1]; i[1] += step)
      for (i[0] = first[0]; i[0] < end[0]; i[0] += step) visit(i);
}

class GridBuilder {
 public:
  GridBuilder(const Communicator& comm, const MeshSettings& settings)
      : comm_(comm), settings_(settings), has_notch_(settings.shape == BuiltIn::l_shape) {
    for (int d = 0; d < 3; ++d) cubes_[d] = GlobalIndex{has_notch_ ? 2 : 1} * settings.subdivisions[d];
    mesh_.dimension = 3;
  }

  Simplices build() {
    const double all = static_cast<double>(cubes_[0]) * static_cast<double>(cubes_[1] * cubes_[2]);
    const auto side = std::max<GlobalIndex>(1, std::llround(std::cbrt(all / enough_to_partition(comm_))));
    const std::vector<Place> blocks = own_blocks(side);
    const auto end_of = [&](Place block) {
      for (int d = 0; d < 3; ++d) block[d] = std::min(block[d] + side, cubes_[d]);
      return block;
    };
    Place high{};
    low_ = blocks.empty() ? high : cubes_;
    for (const Place& block : blocks) {
      for (int d = 0; d < 3; ++d) {
        low_[d] = std::min(low_[d], block[d]);
        high[d] = std::max(high[d], end_of(block)[d]);
      }
    }
    for (int d = 0; d < 3; ++d) extent_[d] = high[d] - low_[d] + 1;
    comm_.agree([&] {
      if (6 * all > 0.9 * INT32_MAX * comm_.size())
        throw ComputationError("a rank would have over 2^31 cells; use more ranks");
      numbers_.assign(extent_[0] * extent_[1] * extent_[2], -1);
      const std::size_t most_cells = 6 * std::min<std::size_t>(numbers_.size(), blocks.size() * side * side * side);
      mesh_.corners.reserve(4 * most_cells);
      mesh_.ancestors.reserve(most_cells);
      for (const Place& block : blocks) for_each_index(block, end_of(block), 1, [&](const Place& i) { add_cube(i); });
    });
    mesh_.homes.resize(mesh_.points.size());
    find_homes(comm_, names_, mesh_.homes);
    return std::move(mesh_);
  }

 private:
  bool is_beyond_middle(const Place& i, int d) const { return has_notch_ && 2 * i[d] >= cubes_[d]; }
  bool is_in_notch(const Place& i) const {
    return is_beyond_middle(i, 0) && is_beyond_middle(i, 1) && is_beyond_middle(i, 2);
  }

  /// The first cube of each.
  std::vector<Place> own_blocks(GlobalIndex side) const {
    std::vector<Place> blocks;
    std::vector<Point> places;
    for_each_index({}, cubes_, side, [&](const Place& i) {
      if (is_in_notch(i)) return;
      blocks.push_back(i);
      places.push_back({static_cast<double>(i[0]), static_cast<double>(i[1]), static_cast<double>(i[2])});
    });
    const std::vector<int> owners = partition_by_bisection(places, comm_.size());
    std::vector<Place> own;
    for (std::size_t b = 0; b < blocks.size(); ++b)
      if (owners[b] == comm_.rank()) own.push_back(blocks[b]);
    return own;
  }

  /// With x running fastest, and without the cubes of the notch.
  GlobalIndex index_of_cube(const Place& i) const {
    const Place half{cubes_[0] / 2, cubes_[1] / 2, cubes_[2] / 2};
    const GlobalIndex short_rows =
        is_beyond_middle(i, 2) ? (i[2] - half[2]) * half[1] + std::max<GlobalIndex>(i[1] - half[1], 0) : 0;
    return i[0] + cubes_[0] * (i[1] + cubes_[1] * i[2]) - short_rows * half[0];
  }

  int node_at(const Place& i) {
    int& number = numbers_[i[0] - low_[0] + extent_[0] * (i[1] - low_[1] + extent_[1] * (i[2] - low_[2]))];
    if (number >= 0) return number;
    number = static_cast<int>(mesh_.points.size());
    Point& point = mesh_.points.emplace_back();
    for (int d = 0; d < 3; ++d)
      point[d] = settings_.size[d] * (static_cast<double>(i[d]) / settings_.subdivisions[d] - (has_notch_ ? 1 : 0));
    if (comm_.size() > 1) names_.push_back({{i[0] + (cubes_[0] + 1) * i[1], i[2]}, number});
    return number;
  }

  void add_cube(const Place& i) {
    if (is_in_notch(i)) return;
    std::array<int, 8> nodes{};
    for (int c = 0; c < 8; ++c) nodes[c] = node_at({i[0] + (c & 1), i[1] + (c >> 1 & 1), i[2] + (c >> 2)});
    const int first_cell = mesh_.n_cells();
    GlobalIndex index = 6 * index_of_cube(i);
    for (const auto& corners : tetrahedra) {
      for (const int c : corners) mesh_.corners.push_back(nodes[c]);
      mesh_.ancestors.push_back({index++, 0});
    }
    for (int side = 0; side < 6; ++side) {
      Place neighbour = i;
      const GlobalIndex position = neighbour[side / 2] += 2 * (side % 2) - 1;
      const bool is_outer = position < 0 || position >= cubes_[side / 2];
      if (is_outer || is_in_notch(neighbour))
        add_faces(first_cell, side, boundaries_.tag_of({is_outer ? side : notch_boundary}));
    }
  }

  void add_faces(int first_cell, int side, int tag) {
    for (int t = 0; t < 6; ++t) {
      const auto lies_on_side = [&](int c) { return (tetrahedra[t][c] >> side / 2 & 1) == side % 2; };
      for (int f = 0; f < 4; ++f)
        if (const std::vector<int>& corners = element_.faces()[f].nodes;
            std::all_of(corners.begin(), corners.end(), lies_on_side))
          mesh_.faces.push_back({first_cell + t, f, tag});
    }
  }

  const Communicator& comm_;
  const MeshSettings& settings_;
  const ReferenceElement& element_ = ReferenceElement::get(Shape::tetrahedron, 1);
  Regions boundaries_ = settings_.traits().boundaries;
  bool has_notch_;
  Place cubes_{};
  Place low_{};  ///< of the box of nodes around this rank's blocks
  Place extent_{};
  std::vector<int> numbers_;  ///< of the nodes in that box
  std::vector<NamedNode> names_;
  Simplices mesh_;
};

}  // namespace

Simplices tetrahedral_grid(const Communicator& comm, const MeshSettings& settings) {
  return GridBuilder(comm, settings).build();
}

}  // namespace specfrac
