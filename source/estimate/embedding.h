// The functions of one degree, seen as functions of a higher degree on the same cells.

#pragma once

#include "estimate/cell_pencil.h"
#include "systems/unknowns.h"

namespace specfrac {

/// The spaces must outlive it.
class Embedding {
 public:
  Embedding(const Space& coarse, const Space& fine);

  /// From the coarse nodes to the nodes of the fine cells.
  Vector operator()(const Vector& coarse_values) const;
  /// How far each fine node lies from where the coarse cell would put it. That is zero unless cells are curved.
  std::vector<Point> displacements() const;
  /// The transpose: from a rank's share of a load at the fine nodes to that at the coarse ones.
  Vector restrict_load(const Vector& fine_load) const;
  CellProlongation prolongation(const Unknowns& coarse, const Unknowns& fine) const;

 private:
  /// Calls visit(coarse node, weight) for a fine node.
  template <typename Visit>
  void for_each_parent(std::size_t node, const Visit& visit) const;

  const Space& coarse_;
  const Space& fine_;
  SparseRows weights_;  ///< an empty row, and the coarse shape functions at the fine nodes of each shape
  std::vector<CellPlace> places_;
};

}  // namespace specfrac
