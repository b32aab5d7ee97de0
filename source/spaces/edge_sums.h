// One or two symmetric matrices that are summed up edge by edge.

#pragma once

#include <array>
#include <utility>

#include "algebra/sparse_matrix.h"

namespace specfrac {

template <int count>
class EdgeSums {
 public:
  /// A number for each matrix.
  using Entries = std::array<double, count>;

  EdgeSums() = default;
  EdgeSums(int nodes, std::size_t expected_edges) : nodes_(nodes), recent_(std::size_t{1} << recent_bits) {
    sums_.reserve(expected_edges + expected_edges / 2);
  }

  /// The cells round an edge mostly follow each other closely, so its sum waits until another edge takes its place.
  void add(int a, int b, const Entries& entries) {
    const std::uint64_t edge = static_cast<std::uint64_t>(std::min(a, b)) << 32U | std::max(a, b);
    Sum& sum = recent_[edge * 0x9e3779b97f4a7c15ULL >> (64 - recent_bits)];
    // Without a branch, which would be mispredicted.
    const auto is_same = static_cast<unsigned>(sum.edge == edge);
    Sum& leaving = leaving_[n_leaving_];
    n_leaving_ += static_cast<unsigned>(sum.edge != 0) - is_same;
    leaving.edge = std::exchange(sum.edge, edge);
    for (int m = 0; m < count; ++m)
      leaving.entries[m] = std::exchange(sum.entries[m], entries[m] + is_same * sum.entries[m]);
    if (n_leaving_ == leaving_.size()) put_away_leaving();
  }

  /// The sum of all parts. Each row ends with its diagonal, which is this multiple of the sum of the rest.
  static PairedRows matrices(std::vector<EdgeSums> parts, const Entries& diagonal_factors) {
    const int nodes = parts[0].nodes_;
    std::size_t size = nodes;
    for (EdgeSums& part : parts) {
      part.put_away_leaving();
      std::copy_if(part.recent_.begin(), part.recent_.end(), std::back_inserter(part.sums_),
                   [](const Sum& sum) { return sum.edge != 0; });
      size += 2 * part.sums_.size();
    }
    if (size > INT32_MAX) throw_too_many_entries();
    PairedRows result{{std::vector<int>(nodes + 1, 1), zeros<int>(size), zeros<double>(size)},
                      zeros<double>(count > 1 ? size : 0)};
    std::vector<int>& start = result.rows.start;
    const auto for_each_entry = [&](const auto& visit) {
      for (const EdgeSums& part : parts) {
        for (const Sum& sum : part.sums_) {
          const auto a = static_cast<int>(sum.edge >> 32U);
          const auto b = static_cast<int>(sum.edge & UINT32_MAX);
          visit(a, b, sum.entries);
          visit(b, a, sum.entries);
        }
      }
    };
    start[0] = 0;
    for_each_entry([&](int i, int /*j*/, const Entries& /*entries*/) { ++start[i + 1]; });
    std::partial_sum(start.begin(), start.end(), start.begin());
    std::vector<int> next = start;
    const std::array<double*, 2> values{result.rows.value.data(), result.paired.data()};
    for_each_entry([&](int i, int j, const Entries& entries) {
      const int k = next[i]++;
      result.rows.column[k] = j;
      for (int m = 0; m < count; ++m) values[m][k] = entries[m];
    });
    merge_repeats(result, diagonal_factors);
    return result;
  }

 private:
  static constexpr unsigned recent_bits = 14;
  struct Sum {
    std::uint64_t edge = 0;  ///< the lesser node, and then the greater
    Entries entries{};
  };

  void put_away_leaving() {
    sums_.insert(sums_.end(), leaving_.begin(), leaving_.begin() + std::exchange(n_leaving_, 0));
  }

  /// Each row has a spare place at its end.
  static void merge_repeats(PairedRows& matrices, const Entries& diagonal_factors) {
    SparseRows& rows = matrices.rows;
    const std::array<double*, 2> values{rows.value.data(), matrices.paired.data()};
    std::vector<int> places(rows.size(), -1);
    int end = 0;
    for (int i = 0; i < rows.size(); ++i) {
      const int first = end;
      for (int k = std::exchange(rows.start[i], first); k < rows.start[i + 1] - 1; ++k) {
        int& place = places[rows.column[k]];
        const bool is_new = place < first;
        if (is_new) rows.column[place = end++] = rows.column[k];
        for (int m = 0; m < count; ++m) values[m][place] = values[m][k] + (is_new ? 0 : values[m][place]);
      }
      for (int m = 0; m < count; ++m)
        values[m][end] = diagonal_factors[m] * std::accumulate(values[m] + first, values[m] + end, 0.0);
      rows.column[end++] = i;
    }
    rows.start.back() = end;
    rows.column.resize(end);
    rows.value.resize(end);
    matrices.paired.resize(count > 1 ? end : 0);
  }

  int nodes_ = 0;
  std::vector<Sum> recent_;
  std::array<Sum, 256> leaving_{};
  unsigned n_leaving_ = 0;
  std::vector<Sum> sums_;  ///< in which an edge may come several times
};

}  // namespace specfrac
