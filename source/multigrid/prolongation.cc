// Smoothed aggregation (Vaněk, Mandel and Brezina): P = (I − ω D⁻¹ S_strong) P_0, where P_0 is 1 on each aggregate.

#include "multigrid/prolongation.h"

#include <cmath>

#include "multigrid/ml_aggregates.h"

namespace specfrac {
namespace {

constexpr double damping = 1.6;
/// A rank with fewer coarse rows than this spends more time on messages than on work.
constexpr GlobalIndex least_rows_per_rank = 500;

/// For each row, ghosts included, the size from which −a_ij counts as a strong coupling.
Vector strength_thresholds(const SparseMatrix& matrix, Coarsening coarsening) {
  const double least_share = coarsening == Coarsening::thorough ? 0.5 : coarsening == Coarsening::quick ? 0.08 : 0.15;
  const double per_positive = coarsening == Coarsening::tetrahedral ? 0 : 2;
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
    thresholds[i] =
        negative > 0 ? std::clamp(per_positive * positive, least_share * negative, 0.5 * negative) : HUGE_VAL;
  }
  matrix.columns.update_ghosts(thresholds.data());
  return thresholds;
}

/// In layers, a node can be far thinner than its neighbour: stiffer and lighter. For some shift the one is then ruled
/// by its stiffness and the other by its mass, and no coarse function may tie them together.
class ScaleGaps {
 public:
  ScaleGaps(const Vector& thresholds, Vector mass) : thresholds_(thresholds), mass_(std::move(mass)) {}

  bool between(int i, int j) const { return !mass_.empty() && (is_far_thinner(i, j) || is_far_thinner(j, i)); }

 private:
  bool is_far_thinner(int i, int j) const {
    constexpr double gap = 10;
    return thresholds_[i] > gap * thresholds_[j] && gap * mass_[i] < mass_[j];
  }

  const Vector& thresholds_;
  Vector mass_;
};

/// Couplings within the rank that are strong in the geometric mean of both rows, so that none crosses a jump.
Graph strong_graph(const SparseRows& rows, const Vector& thresholds, const ScaleGaps& gaps) {
  const int n = rows.size();
  Graph graph(n + 1 + rows.value.size());
  int end = n + 1;
  for (int i = 0; i < n; ++i) {
    graph[i] = end;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      const int j = rows.column[k];
      graph[end] = j;
      end += static_cast<int>(j < n) & static_cast<int>(!gaps.between(i, j)) &
             static_cast<int>(-rows.value[k] * std::abs(rows.value[k]) >= thresholds[i] * thresholds[j]);
    }
  }
  graph[n] = end;
  return graph;
}

/// A node without strong couplings on this rank joins its closest neighbour. If that is on another rank, it stays alone
/// until the level is gathered: joining a weak neighbour would leave errors that no smoother removes. A node without
/// any coupling needs no coarse level.
void adopt_leftovers(const SparseRows& rows, const ScaleGaps& gaps, Aggregates& aggregates) {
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
    const bool joins = neighbour < rows.size() && !gaps.between(i, neighbour);
    if (joins && aggregates.of_node[neighbour] < 0) aggregates.of_node[neighbour] = aggregates.count++;
    aggregates.of_node[i] = joins ? aggregates.of_node[neighbour] : aggregates.count++;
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

Prolongation smoothed_prolongation(const SparseMatrix& stiffness, const Vector& row_sums, const Vector& layered_mass,
                                   Coarsening coarsening) {
  const SparseRows& rows = stiffness.rows;
  const Vector thresholds = strength_thresholds(stiffness, coarsening);
  const bool has_layers = stiffness.columns.comm().any(!layered_mass.empty());
  const ScaleGaps gaps(thresholds, has_layers ? stiffness.columns.with_ghosts(layered_mass) : Vector());
  Aggregates aggregates = [&] {
    Graph graph = strong_graph(rows, thresholds, gaps);
    return aggregate_with_ml(graph);
  }();
  adopt_leftovers(rows, gaps, aggregates);
  auto [coarse_of, halo] = number_aggregates(aggregates, stiffness.columns);

  // One damped Jacobi step on the matrix whose weak couplings are moved to the diagonal. The row's absolute sum stands
  // in for the diagonal times the spectral radius, which saves an eigenvalue estimate.
  SparseRows smoothed;
  smoothed.reserve(stiffness.columns.n_local(), rows.value.size());
  Vector deficit(rows.size(), 1);
  RowAccumulator row(halo.n_local());
  std::vector<std::pair<int, double>> couplings;  // the strong ones of a row, each with its aggregate
  for (int i = 0; i < rows.size(); ++i) {
    if (coarse_of[i] >= 0) {
      const int end = rows.start[i + 1];
      if (end - rows.start[i] > static_cast<int>(couplings.size())) couplings.resize(end - rows.start[i]);
      const double threshold = thresholds[i];
      int count = 0;
      double strong = 0;
      for (int k = rows.start[i]; k < end; ++k) {  // without a branch, which would be mispredicted
        const int j = rows.column[k];
        const double size = -rows.value[k];
        const int is_strong = static_cast<int>(size >= threshold) & static_cast<int>(coarse_of[j] >= 0) &
                              static_cast<int>(!gaps.between(i, j));
        couplings[count] = {coarse_of[j], size};
        count += is_strong;
        strong += is_strong * size;
      }
      const double diagonal = strong + std::max(row_sums[i], 0.0);
      const double step = strong > 0 ? damping / (diagonal + strong) : 0;
      deficit[i] = step * std::max(row_sums[i], 0.0);
      row.add(coarse_of[i], 1 - step * diagonal);
      for (int k = 0; k < count; ++k) row.add(couplings[k].first, step * couplings[k].second);
    }
    row.move_to(smoothed);
  }
  Prolongation result{with_ghost_rows({std::move(smoothed), std::move(halo)}, stiffness.columns), std::move(deficit)};
  for (int pass = 0; coarsening == Coarsening::thorough && pass < 3; ++pass)
    result = smoothed_again(stiffness, row_sums, result);
  return result;
}

}  // namespace specfrac
