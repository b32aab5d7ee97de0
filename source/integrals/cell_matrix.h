// The stiffness matrix of one cell.

#pragma once

#include "algebra/sparse_matrix.h"
#include "integrals/cell_values.h"

namespace specfrac {

/// Whether the diffusion stays within a factor of 10 at the points of a cell.
bool is_even(const std::vector<Tensor>& diffusion);

/// ∫ a ∇φ_i · ∇φ_j on the last cell, row by row and with a zero diagonal. It is valid until the next call.
const Vector& cell_matrix(const CellValues& values, const std::vector<Tensor>& diffusion);

/// Appends the rows of Σ_q w_q ∇φ_i · a_q ∇φ_j on the cell that `values` stands on. The diagonal is minus the rest of
/// the row, so that constants are in the kernel to the last bit.
void append_cell_matrix(const CellValues& values, const std::vector<Tensor>& diffusion, bool drops_zeros,
                        SparseRows& rows);

}  // namespace specfrac
