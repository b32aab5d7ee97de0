// The matrix of the next level, and the transfer to it.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// Between ranks the smoother acts like Jacobi, which need not converge. Moving this much from G to D makes it
/// converge, and so keeps the cycle positive definite. Most rows on a border need nothing.
inline double diagonal_boost(double foreign_magnitude, double diagonal) {
  return std::max(0.0, foreign_magnitude - diagonal / 2);
}

/// PᵀSP for S = L + D + U + G with sorted rows, where G couples to other ranks. It also sets the transfer to
/// −scale · (L + G) P.
template <typename Real>
SparseMatrix galerkin_product(const SparseRows& stiffness, const Vector& diagonal, SparseMatrix prolongation,
                              double scale, Rows<Real>& transfer);

}  // namespace specfrac
