// PᵀSP as C + Cᵀ with C = Pᵀ (L + D/2 + G/2) P, which halves the work.

#include "multigrid/galerkin.h"

#include <cmath>

#include "algebra/row_writer.h"

namespace specfrac {
namespace {

/// (L + D/2 + G/2) P. The level's transfer falls out on the way.
template <typename Real>
SparseRows half_product(const SparseRows& rows, const Vector& diagonal, const SparseRows& prolongation, int coarse,
                        double scale, Rows<Real>& transfer_rows) {
  const RowsView<double> a = rows.view();
  const RowsView<double> p = prolongation.view();
  const int n = rows.size();
  RowSummer half(n, coarse, 3 * prolongation.value.size());
  RowWriter<Real> transfer(n, 3 * prolongation.value.size());
  const std::size_t longest = longest_row(prolongation);
  for (int i = 0; i < n; ++i) {
    const long end = a.start[i + 1];
    long k = a.start[i];
    RowSummer::Row row = half.begin_row(longest * (end - k + 1));
    for (; k < end && a.column[k] < i; ++k) row.add_row(a.value[k], p, a.column[k]);
    long ghosts = end;
    double boost = 0;
    if (k < end && a.column[end - 1] >= n) {
      double foreign = 0;
      for (; ghosts > k && a.column[ghosts - 1] >= n; --ghosts) {
        row.add_row(a.value[ghosts - 1], p, a.column[ghosts - 1]);
        foreign += std::abs(a.value[ghosts - 1]);
      }
      boost = diagonal_boost(foreign, diagonal[i]);
      if (boost > 0) row.add_row(-boost, p, i);
    }
    const auto room = transfer.begin_row(row.size());
    for (k = 0; k < row.size(); ++k) {
      room.column[k] = row.columns()[k];
      room.value[k] = static_cast<Real>(-scale * row.values()[k]);
    }
    transfer.end_row(row.size());
    for (k = ghosts; k < end; ++k) row.add_row(-0.5 * a.value[k], p, a.column[k]);
    row.add_row(diagonal[i] / 2 + boost, p, i);
    half.end_row(row);
  }
  transfer_rows = transfer.finish();
  return half.finish();
}

/// C + Cᵀ, with sorted rows.
SparseRows plus_transpose(const SparseRows& c) {
  const SparseRows mirrored = transposed(c, c.size());
  RowSummer sum(c.size(), c.size(), 2 * c.value.size());
  for (int i = 0; i < c.size(); ++i) {
    RowSummer::Row row = sum.begin_row(c.start[i + 1] - c.start[i] + mirrored.start[i + 1] - mirrored.start[i]);
    row.add_row(1, mirrored.view(), i);
    row.add_row(1, c.view(), i);
    sum.end_row(row);
  }
  return transposed(sum.finish(), c.size());  // which is the quickest way to sort it
}

}  // namespace

template <typename Real>
SparseMatrix galerkin_product(const SparseRows& stiffness, const Vector& diagonal, SparseMatrix prolongation,
                              double scale, Rows<Real>& transfer) {
  SparseRows& p = prolongation.rows;
  const int coarse = prolongation.columns.n_local();
  SparseRows half = half_product(stiffness, diagonal, p, coarse, scale, transfer);
  p.start.resize(stiffness.size() + 1);
  p.column.resize(p.start.back());
  p.value.resize(p.start.back());
  p = transposed(p, coarse);
  half = product(p, half, coarse);
  p = {};
  return sum_over_ranks(plus_transpose(half), prolongation.columns);
}

template SparseMatrix galerkin_product(const SparseRows&, const Vector&, SparseMatrix, double, Rows<float>&);
template SparseMatrix galerkin_product(const SparseRows&, const Vector&, SparseMatrix, double, Rows<double>&);

}  // namespace specfrac
