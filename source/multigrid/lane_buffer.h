// Storage for vectors that hold several lanes for each row.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/threads.h"
#include "multigrid/kernels/views.h"

namespace specfrac {

template <typename Real>
using PerLane = std::array<Real, most_lanes>;
template <typename Real>
using PerBatch = std::array<Real, widest_batch>;

/// Uninitialised storage on cache-line boundaries.
template <typename Real>
class LaneBuffer {
 public:
  Real* data() const { return reinterpret_cast<Real*>(start_); }
  void allocate(std::size_t size) {
    constexpr std::size_t line = 64;
    bytes_.reset(new char[size * sizeof(Real) + line]);  // NOLINT(modernize-make-unique): that would clear it
    start_ = bytes_.get() + (line - reinterpret_cast<std::uintptr_t>(bytes_.get()) % line);
  }

 private:
  std::unique_ptr<char[]> bytes_;
  char* start_ = nullptr;
};

/// Calls work(part, sums) for all parts at the same time, and adds their sums to the total in the order of the parts.
template <std::size_t count, typename Work>
void sum_over_parts(int parts, std::array<double, count>& total, const Work& work) {
  if (parts == 1) return work(0, total.data());
  std::vector<std::array<double, count>> sums(parts);
  for_each_part(parts, [&](int part) {
    std::array<double, count> own{};  // off the cache lines of the others
    work(part, own.data());
    sums[part] = own;
  });
  for (const std::array<double, count>& own : sums)
    for (std::size_t k = 0; k < count; ++k) total[k] += own[k];
}

}  // namespace specfrac
