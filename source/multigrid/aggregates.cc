// Greedy aggregation (Vaněk, Mandel and Brezina) in the order of the nodes, which gives regular aggregates on regular
// meshes. It tests a coupling's strength only when that decides something, and so builds no graph.

#include "multigrid/aggregates.h"

#include <utility>

namespace specfrac {
namespace {

/// Each node whose strong neighbours are all free forms an aggregate with them.
void gather_neighbourhoods(const SparseRows& rows, const Strength& strength, Aggregates& aggregates) {
  const RowsView<double> a = rows.view();
  const int n = rows.size();
  int* const of_node = aggregates.of_node.data();
  for (int i = 0; i < n; ++i) {
    if (of_node[i] >= 0) continue;
    const auto is_strong = [&](long k) { return strength.is_mutual(i, a.column[k], a.value[k]); };
    long k = a.start[i];
    long end = a.start[i + 1];
    while (end > k && a.column[end - 1] >= n) --end;
    while (k < end && (of_node[a.column[k]] < 0 || !is_strong(k))) ++k;
    if (k < end) continue;
    bool has_neighbours = false;
    for (k = a.start[i]; k < end; ++k) {
      if (!is_strong(k)) continue;
      of_node[a.column[k]] = aggregates.count;
      has_neighbours = true;
    }
    if (has_neighbours) of_node[i] = aggregates.count++;
  }
}

/// Each node between those neighbourhoods joins the one to which its strong couplings add up most.
void join_neighbourhoods(const SparseRows& rows, const Strength& strength, Aggregates& aggregates) {
  const RowsView<double> a = rows.view();
  const int n = rows.size();
  const std::vector<int> before = aggregates.of_node;
  Ranges(n, grain_of_rows).share([&](int /*part*/, long first, long last) {
    Vector sums(aggregates.count, 0);
    std::vector<int> near;
    for (auto i = static_cast<int>(first); i < last; ++i) {
      if (before[i] >= 0) continue;
      near.clear();
      for (long k = a.start[i], end = a.start[i + 1]; k < end && a.column[k] < n; ++k) {
        const int other = before[a.column[k]];
        if (other < 0 || !strength.is_mutual(i, a.column[k], a.value[k])) continue;
        sums[other] -= a.value[k];
        near.push_back(other);
      }
      double to_beat = 0;
      for (const int other : near) {
        const double sum = std::exchange(sums[other], 0);
        if (sum <= to_beat) continue;
        to_beat = 1.001 * sum;  // so that rounding does not decide among equals
        aggregates.of_node[i] = other;
      }
    }
  });
}

/// A node without strong couplings on this rank joins its closest neighbour. If that is on another rank, it stays alone
/// until the level is gathered: joining a weak neighbour would leave errors that no smoother removes.
void adopt_leftovers(const SparseRows& rows, const Strength& strength, Aggregates& aggregates) {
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
    const bool joins = neighbour < rows.size() && !strength.has_gap(i, neighbour);
    if (joins && aggregates.of_node[neighbour] < 0) aggregates.of_node[neighbour] = aggregates.count++;
    aggregates.of_node[i] = joins ? aggregates.of_node[neighbour] : aggregates.count++;
  }
}

}  // namespace

Aggregates aggregate(const SparseRows& rows, const Strength& strength) {
  Aggregates aggregates{0, std::vector<int>(rows.size(), -1)};
  gather_neighbourhoods(rows, strength, aggregates);
  join_neighbourhoods(rows, strength, aggregates);
  adopt_leftovers(rows, strength, aggregates);
  return aggregates;
}

}  // namespace specfrac
