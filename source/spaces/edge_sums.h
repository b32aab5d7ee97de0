// One or two symmetric matrices that are summed up edge by edge.

#pragma once

#include <array>

#include "algebra/sparse_matrix.h"
#include "geometry/edge_table.h"

namespace specfrac {

template <int count>
class EdgeSums {
 public:
  /// A number for each matrix.
  using Entries = std::array<double, count>;

  EdgeSums(int nodes, std::size_t expected_edges) : nodes_(nodes), edges_(nodes, expected_edges) {
    sums_.reserve(expected_edges);
  }

  void add(int a, int b, const Entries& entries) {
    const std::size_t edge = edges_.number(a, b);
    if (edge == sums_.size()) return sums_.push_back(entries);
    for (int m = 0; m < count; ++m) sums_[edge][m] += entries[m];
  }

  void add(const EdgeSums& other) {
    other.edges_.for_each([&](int edge, int a, int b) { add(a, b, other.sums_[edge]); });
  }

  /// Each row ends with its diagonal, which is this multiple of the sum of the rest.
  PairedRows matrices(const Entries& diagonal_factors) const {
    const std::size_t size = 2 * sums_.size() + nodes_;
    if (size > INT32_MAX) throw_too_many_entries();
    PairedRows result{{std::vector<int>(nodes_ + 1, 1), std::vector<int>(size), Vector(size)},
                      Vector(count > 1 ? size : 0)};
    SparseRows& rows = result.rows;
    const std::array<double*, 2> values{rows.value.data(), result.paired.data()};
    rows.start[0] = 0;
    edges_.for_each([&](int /*edge*/, int a, int b) {
      ++rows.start[a + 1];
      ++rows.start[b + 1];
    });
    std::partial_sum(rows.start.begin(), rows.start.end(), rows.start.begin());
    std::vector<int> next = rows.start;
    const auto append = [&](int i, int j, const Entries& entries) {
      const int k = next[i]++;
      rows.column[k] = j;
      for (int m = 0; m < count; ++m) values[m][k] = entries[m];
    };
    edges_.for_each([&](int edge, int a, int b) {
      append(a, b, sums_[edge]);
      append(b, a, sums_[edge]);
    });
    for (int i = 0; i < nodes_; ++i) {
      Entries diagonal = diagonal_factors;
      for (int m = 0; m < count; ++m)
        diagonal[m] *= std::accumulate(values[m] + rows.start[i], values[m] + next[i], 0.0);
      append(i, i, diagonal);
    }
    return result;
  }

 private:
  int nodes_;
  EdgeTable edges_;
  std::vector<Entries> sums_;
};

}  // namespace specfrac
