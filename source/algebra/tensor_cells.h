// The stiffness of quadrilaterals or hexahedra whose rule of integration lies at their nodes, without its entries.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// The place of G_ab among the entries of a symmetric metric: first the diagonal, then 01, 02 and 12.
constexpr int metric_entry(int dimension, int a, int b) { return a == b ? a : dimension + a + b - 1; }

/// One rank's share of K = Σ_cells Σ_ab D_aᵀ G_ab D_b. D_a differentiates along axis a of a cell's grid of nodes, and
/// the metric G_ab = w ∇ξ_a · a ∇ξ_b has a value at each of them.
struct TensorCells {
  int dimension = 0;
  Vector stations;         ///< the unit coordinates of the nodes along an axis
  Vector slopes;           ///< D, with a row for each station
  std::vector<int> nodes;  ///< of cell after cell, with the first axis running fastest
  Vector metrics;          ///< at each of those

  int side() const { return static_cast<int>(stations.size()); }
  int stride(int axis) const { return axis == 0 ? 1 : side() * stride(axis - 1); }
  int nodes_per_cell() const { return stride(dimension); }
  int metric_size() const { return dimension * (dimension + 1) / 2; }
  long size() const { return static_cast<long>(nodes.size()) / nodes_per_cell(); }
  const double* metrics_of(long cell) const { return &metrics[cell * nodes_per_cell() * metric_size()]; }
  /// Whether all metrics are diagonal, so that K joins the nodes only along the axes of their cells.
  bool is_upright() const;

  /// y += K x for one cell, whose nodes have these indices in x and y. It loses no digits where x is nearly constant.
  void add_product(long cell, const int* indices, const Vector& x, Vector& y) const;
  /// Adds the diagonal of a matrix that is no less than that cell's.
  void add_bound(long cell, const int* indices, Vector& diagonal) const;
  /// Adds an upright cell's part of the row of K for the node at this point of its grid.
  void add_upright_row(long cell, int point, RowAccumulator& row) const;
  /// K x at the nodes.
  Vector times(const Vector& x) const;
};

}  // namespace specfrac
