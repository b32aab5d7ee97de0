// Stiffness and mass of finite elements of degree 2 and above, without assembling them.

#pragma once

#include "estimate/cell_pencil.h"
#include "spaces/space.h"

namespace specfrac {

/// One rank's share, on its nodes.
struct CellForms {
  CellCouplings stiffness;            ///< ∫ a ∇φ_i · ∇φ_j
  std::optional<CellCouplings> mass;  ///< if it is not lumped
  Vector mass_sums;
  Vector volumes;  ///< of the cells
  /// The cells that are flat, or within which a changes by far. Lengths count as the diffusion sees them.
  int n_uneven_cells = 0;
};

/// Appends Σ_q weighted_q φ_i φ_j of a cell or a face, without its row sums.
void add_mass_cell(const Patch& patch, const Vector& weighted, CellCouplings& couplings);

/// Nothing if a jump of the diffusion cuts through a cell, or if a cell has too many nodes.
std::optional<CellForms> cell_forms(const Space& space, const Field& diffusion, int space_dimension);

}  // namespace specfrac
