// PᵀSP as C + Cᵀ with C = Pᵀ (L + D/2 + G/2) P, which halves the work.

#include "multigrid/galerkin.h"

#include <cmath>

#include "algebra/row_writer.h"

namespace specfrac {
namespace {

/// (L + D/2 + G/2) P. The level's transfer falls out on the way.
template <typename Real>
SparseRows half_product(const SparseRows& rows, const Vector& diagonal, const SparseRows& prolongation, int coarse,
                        double scale, long first, long end, Rows<Real>& transfer_rows) {
  const RowsView<double> a = rows.view();
  const RowsView<double> p = prolongation.view();
  RowSummer half(first, end, rows.size(), coarse, 3 * prolongation.value.size());
  RowWriter<Real> transfer(static_cast<int>(end - first), std::size_t{3} * (p.start[end] - p.start[first]));
  const std::size_t longest = longest_row(prolongation);
  for (long i = first; i < end; ++i) {
    const OwnEntries own(a, i, first, end);
    RowSummer::Row row = half.begin_row(longest * (a.start[i + 1] - a.start[i] + 1));
    for (long k = own.first; k < own.end && a.column[k] < i; ++k) row.add_row(a.value[k], p, a.column[k]);
    double foreign = 0;
    own.for_each_foreign(a, i, [&](long k) {
      row.add_row(a.value[k], p, a.column[k]);
      foreign += std::abs(a.value[k]);
    });
    const double boost = diagonal_boost(foreign, diagonal[i]);
    if (boost > 0) row.add_row(-boost, p, i);
    const auto room = transfer.begin_row(row.size());
    for (long k = 0; k < row.size(); ++k) {
      room.column[k] = row.columns()[k];
      room.value[k] = static_cast<Real>(-scale * row.values()[k]);
    }
    transfer.end_row(row.size());
    own.for_each_foreign(a, i, [&](long k) { row.add_row(-0.5 * a.value[k], p, a.column[k]); });
    row.add_row(diagonal[i] / 2 + boost, p, i);
    half.end_row(row);
  }
  transfer_rows = transfer.finish();
  return half.finish();
}

/// C + Cᵀ, with sorted rows.
SparseRows plus_transpose(const SparseRows& c) {
  const SparseRows mirrored = transposed(c, c.size());
  const SparseRows sums = rows_by_ranges(Ranges(c.size(), grain_of_rows / 4), [&](long first, long end) {
    RowSummer sum(first, end, c.size(), c.size(), 2 * c.value.size());
    for (long i = first; i < end; ++i) {
      RowSummer::Row row = sum.begin_row(c.start[i + 1] - c.start[i] + mirrored.start[i + 1] - mirrored.start[i]);
      row.add_row(1, mirrored.view(), i);
      row.add_row(1, c.view(), i);
      sum.end_row(row);
    }
    return sum.finish();
  });
  return transposed(sums, c.size());  // which is the quickest way to sort it
}

}  // namespace

template <typename Real>
SparseMatrix galerkin_product(const SparseRows& stiffness, const Vector& diagonal, SparseMatrix prolongation,
                              double scale, const Ranges& blocks, std::vector<Rows<Real>>& transfers) {
  SparseRows& p = prolongation.rows;
  const int coarse = prolongation.columns.n_local();
  transfers.resize(blocks.count());
  std::vector<SparseRows> halves(blocks.count());
  blocks.share([&](int block, long first, long end) {
    halves[block] = half_product(stiffness, diagonal, p, coarse, scale, first, end, transfers[block]);
  });
  SparseRows half = stacked(std::move(halves));
  p.start.resize(stiffness.size() + 1);
  p.column.resize(p.start.back());
  p.value.resize(p.start.back());
  p = transposed(p, coarse);
  half = product(p, half, coarse);
  p = {};
  return sum_over_ranks(plus_transpose(half), prolongation.columns);
}

template SparseMatrix galerkin_product(const SparseRows&, const Vector&, SparseMatrix, double, const Ranges&,
                                       std::vector<Rows<float>>&);
template SparseMatrix galerkin_product(const SparseRows&, const Vector&, SparseMatrix, double, const Ranges&,
                                       std::vector<Rows<double>>&);

}  // namespace specfrac
