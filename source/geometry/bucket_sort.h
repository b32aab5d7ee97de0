// Sorts many small records in linear time, if their leading key is the number of a node.

#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace specfrac {

/// `for_each(add)` must call add(bucket, record) for every record, and is run twice. Then visit(bucket, first, end)
/// gets the records of each bucket, sorted by <.
template <typename Record, typename ForEach, typename Visit>
void sort_into_buckets(std::size_t n_buckets, const ForEach& for_each, const Visit& visit) {
  std::vector<std::size_t> start(n_buckets + 1, 0);
  for_each([&](int bucket, const Record& /*record*/) { ++start[bucket]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<Record> records(start.back());
  for_each([&](int bucket, const Record& record) { records[--start[bucket]] = record; });
  for (std::size_t b = 0; b < n_buckets; ++b) {
    Record* first = records.data() + start[b];
    Record* end = records.data() + start[b + 1];
    std::sort(first, end);
    visit(static_cast<int>(b), first, end);
  }
}

}  // namespace specfrac
