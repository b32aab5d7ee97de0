// Carries functions from one mesh to another that was refined from the same coarse cells.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// Both spaces have lines, quadrilaterals or hexahedra of one degree, with their paths. They must outlive it, and may
/// be shared out differently. All functions are collective.
class CellTransfer {
 public:
  CellTransfer(const Space& from, const Space& to);

  /// The function on each new cell, in the order of Cells::nodes. A cell that joins old ones gets their L² projection,
  /// so it need not meet its neighbours.
  Vector to_cells(const Vector& old_values) const;
  /// This rank's share of the load of such a function, by the rule at the nodes.
  Vector load_of(const Vector& cell_values) const;
  /// Its means at the nodes, weighted by that rule.
  Vector means_of(const Vector& cell_values) const;

 private:
  /// An old cell and a new one, of which one holds the other.
  struct Overlap {
    int old_cell;
    int new_rank;
    int new_cell;
    int levels;                          ///< by which the new one is finer
    std::array<std::int64_t, 3> places;  ///< of the smaller one, in its own widths along each axis of the larger
  };

  std::vector<Overlap> find_overlaps() const;

  const Space& from_;
  const Space& to_;
  int dimension_ = 0;
  std::vector<Overlap> overlaps_;                                ///< of this rank's old cells
  std::vector<std::vector<int>> arrivals_;                       ///< by rank, the new cell of each of its overlaps
  std::map<std::pair<int, std::int64_t>, AxisMatrix> matrices_;  ///< by levels and place
  Vector weights_;                                               ///< ∫ φ_i on each new cell
  Vector volumes_;                                               ///< their sums at the nodes, over all ranks
};

}  // namespace specfrac
