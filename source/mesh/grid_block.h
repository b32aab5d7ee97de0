// One rank's block of the built-in box, without a triangulation.

#pragma once

#include "mesh/mesh.h"

namespace specfrac {

/// A block owns its nodes, except those that begin the next block.
struct GridBlock {
  using Index = std::array<int, 3>;

  int dimension;
  Index cells{};  ///< of the whole grid, and 0 along the axes that the box does not have
  Index first{};
  Index last{};
  std::array<std::vector<double>, 3> coordinates{{{0}, {0}, {0}}};  ///< from first to last

  /// Collective. Throws InputError if grading lets nodes coincide.
  GridBlock(const Communicator& comm, const MeshSettings& box, int refinements);

  double coordinate(int d, int i) const { return coordinates[d][i - first[d]]; }
  /// The node's index in the halo.
  int number(const Index& i) const {
    return numbers_[i[0] - first[0] +
                    coordinates[0].size() * (i[1] - first[1] + coordinates[1].size() * (i[2] - first[2]))];
  }
  bool owns(const Index& i) const {
    for (int d = 0; d < dimension; ++d)
      if (i[d] == last[d] && i[d] < cells[d]) return false;
    return true;
  }

  template <typename Visit>
  void for_each_node(const Visit& visit) const {
    for_each_index(last, visit);
  }
  template <typename Visit>
  void for_each_node_by_number(const Visit& visit) const {
    std::vector<Index> ghosts(halo_.n_local() - halo_.n_owned());
    for_each_node([&](const Index& i) { owns(i) ? visit(i) : void(ghosts[number(i) - halo_.n_owned()] = i); });
    for (const Index& i : ghosts) visit(i);
  }
  /// By its first corner.
  template <typename Visit>
  void for_each_cell(const Visit& visit) const {
    Index end = last;
    for (int d = 0; d < dimension; ++d) --end[d];
    for_each_index(end, visit);
  }

  Nodes nodes() const;
  /// Of degree 1.
  Cells linear_cells() const;
  std::vector<BoundaryFace> boundary_faces() const;

 private:
  template <typename Visit>
  void for_each_index(const Index& end, const Visit& visit) const {
    if (is_empty_) return;
    for (int k = first[2]; k <= end[2]; ++k)
      for (int j = first[1]; j <= end[1]; ++j)
        for (int i = first[0]; i <= end[0]; ++i) visit(Index{i, j, k});
  }
  int start(int d, int position) const { return static_cast<int>(GlobalIndex{cells[d]} * position / ranks_[d]); }
  GlobalIndex global(const Partition& partition, const Index& i) const;
  void number_nodes(const Communicator& comm);

  Index ranks_{1, 1, 1};
  bool is_empty_ = false;
  Halo halo_;
  std::vector<int> numbers_;
};

/// The tag of the side at the lower or the upper end of an axis. Tag 0 is for no group.
constexpr int tag_of_side(int axis, bool is_upper) { return 2 * axis + (is_upper ? 2 : 1); }

}  // namespace specfrac
