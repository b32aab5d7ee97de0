// The product with a stiffness that is kept cell by cell, for all lanes in double. Like kernels.h it holds plain data.

#pragma once

#include "multigrid/kernels/views.h"

namespace specfrac {

/// One part of a CellStiffness.
struct CellsView {
  int dimension;
  int side;
  const double* slopes;
  const double* metrics;
  long n_cells;
  const int* order;
  const int* slots;
  long n_unknowns;  ///< the slots before the extra ones
  RowsView<double> extras;
  long first_extra;
  long end_extra;
  const double* diagonal;
};

/// Sums are added to their targets, lane by lane.
template <typename Real>
struct CellKernels {
  /// image = (diagonal + shift · mass) p in some rows, where the mass may be null. Sums pᵀ image.
  void (*start)(long first, long end, const double* diagonal, const double* mass, const double* shift, const Real* p,
                double* image, double* energy);
  /// Adds the part's share of S p to the image of each slot, and sums that of pᵀSp. `values` has room for the extra
  /// slots, whose images it sets first.
  void (*add_cells)(const CellsView&, const Real* p, double* values, double* image, double* energy);
  /// Passes the images of the part's extra slots on to the unknowns.
  void (*add_extras)(const CellsView&, double* image);
};

}  // namespace specfrac
