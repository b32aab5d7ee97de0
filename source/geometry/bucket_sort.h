// Sorts many small records in linear time, if their leading key is the number of a node.

#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

namespace specfrac {

/// `for_each(add)` must call add(bucket, record) for every record, and is run twice. Then visit(bucket, first, end)
/// gets the records of each bucket that has any, in the order in which they came, and may change them.
///
/// Records go to bins of many buckets first. There are few enough of those, and each is small enough, for the cache.
template <typename Record, typename ForEach, typename Visit>
void gather_in_buckets(std::size_t n_buckets, const ForEach& for_each, const Visit& visit) {
  int bits = 0;
  while (bits < 16 && n_buckets >> bits > 1024) ++bits;
  std::vector<std::size_t> start((n_buckets >> bits) + 3, 0);
  for_each([&](int bucket, const Record& /*record*/) { ++start[(bucket >> bits) + 2]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  // NOLINTBEGIN(modernize-make-unique): that would clear them
  const std::unique_ptr<Record[]> records(new Record[start.back()]);
  const std::unique_ptr<std::uint16_t[]> low_bits(new std::uint16_t[start.back()]);
  // NOLINTEND(modernize-make-unique)
  for_each([&](int bucket, const Record& record) {
    const std::size_t place = start[(bucket >> bits) + 1]++;
    __builtin_prefetch(&records[place] + 128 / sizeof(Record), 1);
    __builtin_prefetch(&low_bits[place] + 32, 1);
    records[place] = record;
    low_bits[place] = bucket & ((1 << bits) - 1);
  });
  std::vector<Record> own;
  std::vector<std::size_t> places;
  for (std::size_t bin = 0; bin + 2 < start.size(); ++bin) {
    places.assign((std::size_t{1} << bits) + 2, 0);
    for (std::size_t k = start[bin]; k < start[bin + 1]; ++k) ++places[low_bits[k] + 2];
    std::partial_sum(places.begin(), places.end(), places.begin());
    own.resize(std::max(own.size(), places.back()));
    for (std::size_t k = start[bin]; k < start[bin + 1]; ++k) own[places[low_bits[k] + 1]++] = records[k];
    for (std::size_t b = 0; b + 2 < places.size(); ++b)
      if (places[b + 1] > places[b])
        visit(static_cast<int>((bin << bits) + b), own.data() + places[b], own.data() + places[b + 1]);
  }
}

/// The same with the records of each bucket sorted by <.
template <typename Record, typename ForEach, typename Visit>
void sort_into_buckets(std::size_t n_buckets, const ForEach& for_each, const Visit& visit) {
  gather_in_buckets<Record>(n_buckets, for_each, [&](int bucket, Record* first, Record* end) {
    std::sort(first, end);
    visit(bucket, first, end);
  });
}

}  // namespace specfrac
