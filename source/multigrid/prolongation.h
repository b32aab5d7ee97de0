// The map from a coarse level to the finer one.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

enum class Coarsening {
  quick,
  tetrahedral,  ///< the quick one for linear tetrahedra, whose positive couplings are no sign of stretched cells
  thorough      ///< for anisotropy that does not follow the mesh: smaller aggregates and wider functions on them
};

struct Prolongation {
  SparseMatrix matrix;  ///< P, with rows for the ghosts too
  Vector deficit;       ///< 1 − P 1, which is exactly zero where the rows of S sum to zero
};

/// The smoothed-aggregation prolongation for a stiffness matrix with these row sums. Small coarse levels belong to
/// fewer ranks, and the last ones to a single rank. `layered_mass` is the mass if the mesh has layers, and else empty.
Prolongation smoothed_prolongation(const SparseMatrix& stiffness, const Vector& row_sums, const Vector& layered_mass,
                                   Coarsening coarsening);

}  // namespace specfrac
