// The map from a coarse level to the finer one.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// The smoothed-aggregation prolongation P for a stiffness matrix, with rows for its ghosts too. It reproduces
/// constants. Small coarse levels belong to fewer ranks, and the last ones to a single rank.
SparseMatrix smoothed_prolongation(const SparseMatrix& stiffness);

}  // namespace specfrac
