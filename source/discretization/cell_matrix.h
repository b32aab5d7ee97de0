// The stiffness matrix of one cell.

#pragma once

#include "discretization/cell_values.h"

namespace specfrac {

/// Appends the rows of Σ_q w_q ∇φ_i · a_q ∇φ_j on the cell that `values` stands on. The diagonal is minus the rest of
/// the row, so that constants are in the kernel to the last bit.
void append_cell_matrix(const CellValues& values, const std::vector<Tensor>& diffusion, bool drops_zeros,
                        SparseRows& rows);

}  // namespace specfrac
