// A symmetric matrix that is summed up edge by edge.

#pragma once

#include "algebra/sparse_matrix.h"
#include "mesh/edge_table.h"

namespace specfrac {

class EdgeSums {
 public:
  EdgeSums(int nodes, std::size_t expected_edges) : nodes_(nodes), edges_(nodes, expected_edges) {
    sums_.reserve(expected_edges);
  }

  void add(int a, int b, double entry) {
    const std::size_t edge = edges_.number(a, b);
    if (edge == sums_.size())
      sums_.push_back(entry);
    else
      sums_[edge] += entry;
  }

  /// Each row ends with its diagonal, which is this multiple of the sum of the rest.
  SparseRows matrix(double diagonal_factor) const {
    const std::size_t entries = 2 * sums_.size() + nodes_;
    if (entries > INT32_MAX) throw_too_many_entries();
    SparseRows rows{std::vector<int>(nodes_ + 1, 1), std::vector<int>(entries), Vector(entries)};
    rows.start[0] = 0;
    edges_.for_each([&](int /*edge*/, int a, int b) {
      ++rows.start[a + 1];
      ++rows.start[b + 1];
    });
    std::partial_sum(rows.start.begin(), rows.start.end(), rows.start.begin());
    std::vector<int> next = rows.start;
    const auto append = [&](int i, int j, double entry) {
      rows.column[next[i]] = j;
      rows.value[next[i]++] = entry;
    };
    edges_.for_each([&](int edge, int a, int b) {
      append(a, b, sums_[edge]);
      append(b, a, sums_[edge]);
    });
    for (int i = 0; i < nodes_; ++i)
      append(i, i, diagonal_factor * std::accumulate(&rows.value[rows.start[i]], &rows.value[next[i]], 0.0));
    return rows;
  }

 private:
  int nodes_;
  EdgeTable edges_;
  Vector sums_;
};

}  // namespace specfrac
