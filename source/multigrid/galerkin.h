// The matrix of the next level, and the transfer to it.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// Between the blocks of ranks and threads the smoother acts like Jacobi, which need not converge. Moving this much
/// from G to D makes it converge, and so keeps the cycle positive definite. Most rows on a border need nothing.
inline double diagonal_boost(double foreign_magnitude, double diagonal) {
  return std::max(0.0, foreign_magnitude - diagonal / 2);
}

/// The places of the entries of a sorted row that couple it to a block of rows. Those before and after belong to G.
struct OwnEntries {
  long first;
  long end;

  OwnEntries(const RowsView<double>& rows, long i, long first_row, long end_row)
      : first(rows.start[i]), end(rows.start[i + 1]) {
    while (first < end && rows.column[first] < first_row) ++first;
    while (end > first && rows.column[end - 1] >= end_row) --end;
  }

  /// Calls visit(place) for the others.
  template <typename Visit>
  void for_each_foreign(const RowsView<double>& rows, long i, const Visit& visit) const {
    for (long k = rows.start[i + 1] - 1; k >= end; --k) visit(k);
    for (long k = rows.start[i]; k < first; ++k) visit(k);
  }
};

/// PᵀSP for S = L + D + U + G with sorted rows, where G couples to other blocks. It also sets the transfer of each
/// block to −scale · (L + G) P.
template <typename Real>
SparseMatrix galerkin_product(const SparseRows& stiffness, const Vector& diagonal, SparseMatrix prolongation,
                              double scale, const Ranges& blocks, std::vector<Rows<Real>>& transfers);

}  // namespace specfrac
