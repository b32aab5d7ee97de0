// Each row is renumbered and sorted on its way, once for both matrices.

#include "algebra/submatrix.h"

#include <array>
#include <cstring>

namespace specfrac {
namespace {

/// Calls put(place, k) for each of these distinct columns but those below 0, and returns their number. The last column
/// has three more places after it.
template <typename Put>
int put_in_order(int* columns, int length, const Put& put) {
  int kept = 0;
  int k = 0;
  for (int last = -1; k < length && (columns[k] > last || columns[k] < 0); ++k) {
    if (columns[k] < 0) continue;
    last = columns[k];
    put(kept++, k);
  }
  if (k == length) return kept;
  constexpr int short_row = 32;
  if (length > short_row) {
    static thread_local std::vector<std::pair<int, int>> order;
    order.clear();
    for (k = 0; k < length; ++k)
      if (columns[k] >= 0) order.emplace_back(columns[k], k);
    std::sort(order.begin(), order.end());
    kept = 0;
    for (const auto& entry : order) put(kept++, entry.second);
    return kept;
  }
  // Counting the lesser columns takes more comparisons than sorting, but no branch that could be mispredicted.
  using Four = int __attribute__((vector_size(16)));
  const int dropped = static_cast<int>(std::count_if(columns, columns + length, [](int j) { return j < 0; }));
  std::fill_n(columns + length, 3, INT32_MAX);
  for (k = 0; k < length; ++k) {
    if (columns[k] < 0) continue;
    Four counts{};
    for (int other = 0; other < length; other += 4) {
      Four four;
      std::memcpy(&four, columns + other, sizeof four);
      counts -= four < columns[k];
    }
    put(counts[0] + counts[1] + counts[2] + counts[3] - dropped, k);
  }
  return length - dropped;
}

/// `result` has room for all entries. It may be `square` itself if no row moves backwards, as each is copied first.
template <bool is_paired>
void pick_range(const PairedRows& square, const std::vector<int>& indices, const std::vector<int>& renumbered,
                long from, long end, int place_of_first, std::vector<int>& start, PairedRows& result) {
  const SparseRows& rows = square.rows;
  std::vector<int> columns(longest_row(rows) + 3);
  std::vector<std::array<double, is_paired ? 2 : 1>> values(columns.size());
  int target = place_of_first;
  for (long i = from; i < end; ++i) {
    const int coming = rows.start[indices[std::min(i + 8, end - 1)]];  // rows lie far apart
    __builtin_prefetch(rows.column.data() + coming);
    __builtin_prefetch(rows.value.data() + coming);
    __builtin_prefetch(rows.value.data() + coming + 8);
    if constexpr (is_paired) {
      __builtin_prefetch(square.paired.data() + coming);
      __builtin_prefetch(square.paired.data() + coming + 8);
    }
    __builtin_prefetch(&rows.start[indices[std::min(i + 16, end - 1)]]);
    const int first = rows.start[indices[i]];
    const int length = rows.start[indices[i] + 1] - first;
    for (int k = 0; k < length; ++k) {
      columns[k] = renumbered[rows.column[first + k]];
      values[k][0] = rows.value[first + k];
      if constexpr (is_paired) values[k][1] = square.paired[first + k];
    }
    const auto put = [&, target](int place, int k) {
      result.rows.column[target + place] = columns[k];
      result.rows.value[target + place] = values[k][0];
      if constexpr (is_paired) result.paired[target + place] = values[k][1];
    };
    start[i + 1] = target += put_in_order(columns.data(), length, put);
  }
}

void pick_rows(const PairedRows& square, const std::vector<int>& indices, PairedRows& result) {
  const SparseRows& rows = square.rows;
  const int n = static_cast<int>(indices.size());
  std::vector<int> renumbered(rows.size(), -1);
  for (int i = 0; i < n; ++i) renumbered[indices[i]] = i;
  const Ranges ranges(n, &square == &result ? n + 1 : grain_of_rows);
  std::vector<int> places(ranges.count() + 1, 0);
  if (ranges.count() > 1) {  // each range must know where it starts
    const std::vector<std::vector<int>> counts = Ranges(rows.size(), grain_of_rows).map([&](long first, long end) {
      std::vector<int> own(ranges.count(), 0);
      for (long i = first; i < end; ++i)
        if (renumbered[i] >= 0)
          own[ranges.part_of(renumbered[i])] += static_cast<int>(
              std::count_if(rows.column.begin() + rows.start[i], rows.column.begin() + rows.start[i + 1],
                            [&](int j) { return renumbered[j] >= 0; }));
      return own;
    });
    for (const std::vector<int>& own : counts)
      std::transform(own.begin(), own.end(), places.begin() + 1, places.begin() + 1, std::plus<>());
    std::partial_sum(places.begin(), places.end(), places.begin());
  }
  std::vector<int> start(n + 1, 0);
  ranges.share([&](int part, long first, long end) {
    (square.paired.empty() ? pick_range<false> : pick_range<true>)(square, indices, renumbered, first, end,
                                                                   places[part], start, result);
  });
  result.rows.column.resize(start.back());
  result.rows.value.resize(start.back());
  if (!square.paired.empty()) result.paired.resize(start.back());
  result.rows.start = std::move(start);
}

}  // namespace

PairedRows submatrix(const PairedRows& square, const std::vector<int>& indices) {
  const std::size_t entries = square.rows.column.size();
  PairedRows result{{{}, zeros<int>(entries), zeros<double>(entries)}, zeros<double>(square.paired.size())};
  pick_rows(square, indices, result);
  return result;
}

PairedRows submatrix(PairedRows&& square, const std::vector<int>& indices) {
  PairedRows own = std::move(square);
  if (!std::is_sorted(indices.begin(), indices.end())) return submatrix(own, indices);
  pick_rows(own, indices, own);
  return own;
}

}  // namespace specfrac
