// Smoothed aggregation (Vaněk, Mandel and Brezina): P = (I − ω D⁻¹ S_strong) P_0, where P_0 is 1 on each aggregate.

#include "multigrid/prolongation.h"

#include <cmath>

#include "algebra/row_writer.h"
#include "multigrid/aggregates.h"

namespace specfrac {
namespace {

constexpr double damping = 1.6;
/// A rank with fewer coarse rows than this spends more time on messages than on work.
constexpr GlobalIndex least_rows_per_rank = 500;

/// Every how many ranks keep coarse rows: fewer than before if the level is small, or if it hardly shrinks.
int gathering_stride(const Partition& fine, GlobalIndex coarse_size) {
  const int ranks = fine.comm().size();
  int stride = 1;
  while (stride < ranks && coarse_size * stride < least_rows_per_rank * ranks) stride *= 2;
  if (3 * coarse_size < 2 * fine.size()) return stride;
  const auto is_gathered = [&](int step) {
    for (int rank = 0; rank < ranks; ++rank)
      if (rank % step != 0 && fine.first(rank + 1) > fine.first(rank)) return false;
    return true;
  };
  while (stride < ranks && is_gathered(stride)) stride *= 2;
  return stride;
}

/// The piecewise constant prolongation, as the local coarse index of each fine node.
std::pair<std::vector<int>, Halo> number_aggregates(Aggregates aggregates, const Halo& fine) {
  const Communicator& comm = fine.comm();
  const Partition natural(comm, aggregates.count);
  if (comm.size() == 1) return {std::move(aggregates.of_node), Halo(natural, {})};

  std::vector<GlobalIndex> global(fine.n_local());
  for (int i = 0; i < fine.n_owned(); ++i)
    global[i] = aggregates.of_node[i] < 0 ? -1 : natural.first() + aggregates.of_node[i];
  fine.update_ghosts(global.data());
  const Partition coarse = natural.gathered(gathering_stride(fine.partition(), natural.size()));
  std::vector<GlobalIndex> needed;
  std::copy_if(global.begin(), global.end(), std::back_inserter(needed),
               [&](GlobalIndex c) { return c >= 0 && !coarse.owns(c); });
  Halo halo(coarse, std::move(needed));
  std::vector<int> local(global.size());
  std::transform(global.begin(), global.end(), local.begin(), [&](GlobalIndex c) { return halo.local(c); });
  return {std::move(local), std::move(halo)};
}

/// One damped Jacobi step on the matrix whose weak couplings are moved to the diagonal. The row's absolute sum stands
/// in for the diagonal times the spectral radius, which saves an eigenvalue estimate.
template <bool has_layers>
SparseRows smoothed(const SparseRows& rows, const Vector& row_sums, const Strength& strength,
                    const std::vector<int>& aggregates, int coarse, long first, long end_row, Vector& deficit) {
  const RowsView<double> a = rows.view();
  const int* const coarse_of = aggregates.data();
  RowSummer p(first, end_row, rows.size(), coarse, rows.value.size());
  std::vector<std::pair<int, double>> outward(longest_row(rows));  // the strong couplings to other aggregates
  for (long i = first; i < end_row; ++i) {
    const int own = coarse_of[i];
    const double threshold = -strength.thresholds[i];
    auto* last = outward.data();
    double strong = 0;
    for (long k = a.start[i], end = a.start[i + 1]; k < end; ++k) {  // without a branch, which would be mispredicted
      const int other = coarse_of[a.column[k]];
      const bool is_barred = other < 0 || (has_layers && strength.has_gap(i, a.column[k]));
      if (is_barred) continue;
      const double coupling = a.value[k];
      const int is_strong = static_cast<int>(coupling <= threshold);
      *last = {other, coupling};
      last += is_strong & static_cast<int>(other != own);
      strong -= is_strong * coupling;
    }
    RowSummer::Row row = p.begin_row(last - outward.data() + 1);
    if (own >= 0) {
      const double leak = std::max(row_sums[i], 0.0);
      const double step = strong > 0 ? damping / (2 * strong + leak) : 0;
      double rest = 1 - (deficit[i] = step * leak);
      double& centre = row[own];
      for (const auto* entry = outward.data(); entry != last; ++entry) {
        row[entry->first] -= step * entry->second;
        rest += step * entry->second;
      }
      centre = rest;
    }
    p.end_row(row);
  }
  return p.finish();
}

/// Appends the only row of `row` without its small entries. Their sum is shared among the others.
void add_thinned(const SparseRows& row, SparseRows& rows) {
  double limit = 0;
  for (const double value : row.value) limit = std::max(limit, 0.02 * std::abs(value));
  double dropped = 0;
  double kept = 0;
  for (const double value : row.value) {
    dropped += std::abs(value) > limit ? 0 : value;
    kept += std::abs(value) > limit ? std::abs(value) : 0;
  }
  for (std::size_t k = 0; k < row.value.size(); ++k)
    if (std::abs(row.value[k]) > limit) rows.add(row.column[k], row.value[k] + std::abs(row.value[k]) * dropped / kept);
  rows.end_row();
}

/// A Jacobi step with all couplings. It stretches the coarse functions along the direction of strong diffusion, which
/// the strong couplings alone follow only if it lies along the mesh.
Prolongation smoothed_again(const SparseMatrix& stiffness, const Vector& row_sums, const Prolongation& before) {
  const SparseRows& rows = stiffness.rows;
  const SparseRows& p = before.matrix.rows;
  const Vector deficit = stiffness.columns.with_ghosts(before.deficit);
  Prolongation result{{{}, before.matrix.columns}, before.deficit};
  RowAccumulator row(before.matrix.columns.n_local());
  SparseRows wide;
  for (int i = 0; i < rows.size(); ++i) {
    double magnitude = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) magnitude += std::abs(rows.value[k]);
    const double step = p.start[i + 1] > p.start[i] && magnitude > 0 ? damping / magnitude : 0;
    double diagonal = row_sums[i];
    double image = row_sums[i] * (1 - deficit[i]);  // of P 1
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      if (rows.column[k] == i) continue;
      row.add_row(-step * rows.value[k], p, rows.column[k]);
      diagonal -= rows.value[k];
      image += rows.value[k] * (deficit[i] - deficit[rows.column[k]]);
    }
    row.add_row(1 - step * diagonal, p, i);
    result.deficit[i] += step * image;
    wide.clear();
    row.move_to(wide);
    add_thinned(wide, result.matrix.rows);
  }
  result.matrix = with_ghost_rows(std::move(result.matrix), stiffness.columns);
  return result;
}

}  // namespace

Prolongation smoothed_prolongation(const SparseMatrix& stiffness, const Vector& row_sums, const Strength& strength,
                                   Coarsening coarsening) {
  const SparseRows& rows = stiffness.rows;
  const std::pair<std::vector<int>, Halo> coarse = number_aggregates(aggregate(rows, strength), stiffness.columns);
  Prolongation result{{{}, coarse.second}, Vector(rows.size(), 1)};
  result.matrix.rows = rows_by_ranges(Ranges(rows.size(), grain_of_rows), [&](long first, long end) {
    return (strength.layered_mass.empty() ? smoothed<false> : smoothed<true>)(rows, row_sums, strength, coarse.first,
                                                                              coarse.second.n_local(), first, end,
                                                                              result.deficit);
  });
  result.matrix = with_ghost_rows(std::move(result.matrix), stiffness.columns);
  for (int pass = 0; coarsening == Coarsening::thorough && pass < 3; ++pass)
    result = smoothed_again(stiffness, row_sums, result);
  return result;
}

}  // namespace specfrac
