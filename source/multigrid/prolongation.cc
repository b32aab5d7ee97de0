// Smoothed aggregation (Vaněk, Mandel and Brezina): P = (I − ω D⁻¹ S_strong) P_0, where P_0 is 1 on each aggregate.

#include "multigrid/prolongation.h"

#include <cmath>

#include "multigrid/ml_aggregates.h"

namespace specfrac {
namespace {

/// A rank with fewer coarse rows than this spends more time on messages than on work.
constexpr GlobalIndex least_rows_per_rank = 500;

/// For each row, ghosts included, the size from which −a_ij counts as a strong coupling.
Vector strength_thresholds(const SparseMatrix& matrix) {
  const SparseRows& rows = matrix.rows;
  Vector thresholds(matrix.columns.n_local());
  for (int i = 0; i < rows.size(); ++i) {
    double negative = 0;
    double positive = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      negative = std::max(negative, -rows.value[k]);
      positive = std::max(positive, rows.column[k] == i ? 0 : rows.value[k]);
    }
    // Stretched cells show as large positive entries. Their couplings across corners are a quarter of the strongest,
    // and more on coarse levels. They must count as weak so that coarsening follows the short edges.
    thresholds[i] = negative > 0 ? std::clamp(2 * positive, 0.08 * negative, 0.5 * negative) : HUGE_VAL;
  }
  matrix.columns.update_ghosts(thresholds.data());
  return thresholds;
}

/// Couplings within the rank that are strong in the geometric mean of both rows, so that none crosses a jump.
Graph strong_graph(const SparseRows& rows, const Vector& thresholds) {
  const int n = rows.size();
  Graph graph(n + 1 + rows.value.size());
  int end = n + 1;
  for (int i = 0; i < n; ++i) {
    graph[i] = end;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      const int j = rows.column[k];
      graph[end] = j;
      end += static_cast<int>(j < n) &
             static_cast<int>(-rows.value[k] * std::abs(rows.value[k]) >= thresholds[i] * thresholds[j]);
    }
  }
  graph[n] = end;
  return graph;
}

/// A node without strong couplings on this rank joins its closest neighbour. If that is on another rank, it stays alone
/// until the level is gathered: joining a weak neighbour would leave errors that no smoother removes. A node without
/// any coupling needs no coarse level.
void adopt_leftovers(const SparseRows& rows, Aggregates& aggregates) {
  for (int i = 0; i < rows.size(); ++i) {
    if (aggregates.of_node[i] >= 0) continue;
    double closest = 0;
    int neighbour = -1;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      const int j = rows.column[k];
      const double closeness = std::abs(rows.value[k]) * (j < rows.size() ? 1 : 0.5) * (rows.value[k] < 0 ? 1 : 0.1);
      if (j == i || closeness <= closest) continue;
      closest = closeness;
      neighbour = j;
    }
    if (neighbour < 0) continue;
    if (neighbour < rows.size() && aggregates.of_node[neighbour] < 0)
      aggregates.of_node[neighbour] = aggregates.count++;
    aggregates.of_node[i] = neighbour < rows.size() ? aggregates.of_node[neighbour] : aggregates.count++;
  }
}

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
std::pair<std::vector<int>, Halo> number_aggregates(const Aggregates& aggregates, const Halo& fine) {
  const Communicator& comm = fine.comm();
  const Partition natural(comm, aggregates.count);
  if (comm.size() == 1) return {aggregates.of_node, Halo(natural, {})};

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

}  // namespace

SparseMatrix smoothed_prolongation(const SparseMatrix& stiffness) {
  const SparseRows& rows = stiffness.rows;
  const Vector thresholds = strength_thresholds(stiffness);
  Aggregates aggregates = [&] {
    Graph graph = strong_graph(rows, thresholds);
    return aggregate_with_ml(graph);
  }();
  adopt_leftovers(rows, aggregates);
  auto [coarse_of, halo] = number_aggregates(aggregates, stiffness.columns);

  // One damped Jacobi step on the matrix whose weak couplings are moved to the diagonal. The row's absolute sum stands
  // in for the diagonal times the spectral radius, which saves an eigenvalue estimate.
  constexpr double damping = 1.6;
  SparseRows smoothed;
  smoothed.reserve(stiffness.columns.n_local(), rows.value.size());
  RowAccumulator row(halo.n_local());
  for (int i = 0; i < rows.size(); ++i) {
    const auto is_strong = [&, &coarse_of = coarse_of](int k) {
      return -rows.value[k] >= thresholds[i] && coarse_of[rows.column[k]] >= 0;
    };
    if (coarse_of[i] >= 0) {
      double sum = 0;
      double strong = 0;
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        sum += rows.value[k];
        strong -= is_strong(k) ? rows.value[k] : 0;
      }
      const double diagonal = strong + std::max(sum, 0.0);
      const double step = strong > 0 ? damping / (diagonal + strong) : 0;
      row.add(coarse_of[i], 1 - step * diagonal);
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        const bool counts = is_strong(k);
        row.add(coarse_of[counts ? rows.column[k] : i], counts ? -step * rows.value[k] : 0);
      }
    }
    row.move_to(smoothed);
  }
  return with_ghost_rows({std::move(smoothed), std::move(halo)}, stiffness.columns);
}

}  // namespace specfrac
