// Matrices that are kept cell by cell, for systems that are used too briefly to be worth assembling.

#pragma once

#include <optional>

#include "algebra/sparse_matrix.h"
#include "multigrid/kernels/coupling_records.h"

namespace specfrac {

/// A symmetric matrix whose rows sum to zero: (K x)_i = Σ k_ij (x_j − x_i) over the pairs of nodes of each cell.
struct CellCouplings {
  static constexpr int most_nodes = 256;

  std::vector<CoupledCell> cells;
  std::vector<NodePair> pairs;
  Vector values;

  /// Starts a cell with pairs of its own, which add() appends.
  void start_cell(int n_nodes) { cells.push_back({pairs.size(), 0, n_nodes, 1}); }
  void add(NodePair pair, double value) {
    pairs.push_back(pair);
    values.push_back(value);
    ++cells.back().n_pairs;
  }
  /// Calls visit(i, j, k_ij). `nodes` lists those of one cell after the other.
  template <typename Visit>
  void for_each(const std::vector<int>& nodes, const Visit& visit) const {
    const int* own = nodes.data();
    for (const CoupledCell& cell : cells) {
      for (std::size_t k = cell.first_pair; k < cell.first_pair + cell.n_pairs; ++k)
        visit(own[pairs[k].first], own[pairs[k].second], cell.factor * values[k]);
      own += cell.n_nodes;
    }
  }
  Vector times(const std::vector<int>& nodes, const Vector& x) const;
};

/// Where the nodes of the cells find their values. A vector has a slot for each owned and each ghost unknown, and then
/// one for each row of `dependents`: an empty row for all nodes that are fixed, and one for each that hangs.
struct CellSlots {
  /// `to_nodes` gives the nodes' values from the unknowns.
  CellSlots(const std::vector<int>& cell_nodes, const SparseMatrix& to_nodes);

  Halo halo;
  SparseRows dependents;
  std::vector<int> of_nodes;  ///< cell after cell

  int size() const { return halo.n_local() + dependents.size(); }
};

/// The pair (S, M) on the unknowns.
struct CellPencil {
  CellSlots slots;
  CellCouplings stiffness;
  std::optional<CellCouplings> mass;  ///< if it is not lumped
  /// What the couplings leave out, on the diagonal. The first is empty if it is zero.
  Vector stiffness_sums;
  Vector mass_sums;

  /// Without the terms that a hanging node adds between its masters.
  Vector diagonal(const CellCouplings& couplings, const Vector& sums) const;
};

/// From the unknowns of a space to those of a finer one on the same cells.
struct CellProlongation {
  CellSlots coarse_slots;
  SparseRows weights;
  std::vector<CellPlace> places;  ///< of the fine unknowns
};

}  // namespace specfrac
