// The map from a coarse level to the finer one.

#pragma once

#include "multigrid/strength.h"

namespace specfrac {

struct Prolongation {
  SparseMatrix matrix;  ///< P, with rows for the ghosts too
  Vector deficit;       ///< 1 − P 1, which is exactly zero where the rows of S sum to zero
};

/// The smoothed-aggregation prolongation for a stiffness matrix with these row sums. Small coarse levels belong to
/// fewer ranks, and the last ones to a single rank.
Prolongation smoothed_prolongation(const SparseMatrix& stiffness, const Vector& row_sums, const Strength& strength,
                                   Coarsening coarsening);

}  // namespace specfrac
