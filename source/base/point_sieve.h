// A quick first test of whether a box holds any of a few points.

#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/point.h"

namespace specfrac {

/// Marks the bins of a uniform grid that hold a point.
class PointSieve {
 public:
  explicit PointSieve(const std::vector<Point>& points) {
    for (const Point& point : points) hull_.add(point);
    const Point size = hull_.high - hull_.low;
    const bool is_flat = std::any_of(size.begin(), size.end(), [](double length) { return !(length > 0); });
    for (int d = 0; d < 3; ++d) {
      counts_[d] = !(size[d] > 0) ? 1 : is_flat ? 512 : 64;
      bins_per_length_[d] = size[d] > 0 ? counts_[d] / size[d] : 0;
    }
    is_marked_.resize(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2]);
    for (const Point& point : points) {
      const auto [x, y, z] = bin_of(point);
      is_marked_[index_of(x, y, z)] = true;
    }
  }

  /// It never misses a point.
  bool may_hold_point(const Box& box) const {
    for (int d = 0; d < 3; ++d)
      if (box.high[d] < hull_.low[d] || box.low[d] > hull_.high[d]) return false;
    return has_mark(bin_of(box.low), bin_of(box.high));
  }

  /// Along each axis. It is −1 below all points, and the number of bins above them.
  using Bin = std::array<std::int16_t, 3>;
  Bin bin_of(const Point& point) const {
    Bin bin{};
    for (int d = 0; d < 3; ++d) {
      const double inside = std::min((point[d] - hull_.low[d]) * bins_per_length_[d], counts_[d] - 1.0);
      bin[d] = static_cast<std::int16_t>(point[d] > hull_.high[d]   ? counts_[d]
                                         : point[d] >= hull_.low[d] ? inside
                                                                    : -1);
    }
    return bin;
  }

  /// The same test for a box between these bins.
  bool has_mark(const Bin& low, const Bin& high) const {
    const int left = std::max<int>(low[0], 0);
    const int right = std::min<int>(high[0], counts_[0] - 1);
    for (int z = std::max<int>(low[2], 0); z <= std::min<int>(high[2], counts_[2] - 1); ++z)
      for (int y = std::max<int>(low[1], 0); y <= std::min<int>(high[1], counts_[1] - 1); ++y)
        for (int x = left; x <= right; ++x)
          if (is_marked_[index_of(x, y, z)]) return true;
    return false;
  }

 private:
  int index_of(int x, int y, int z) const { return (z * counts_[1] + y) * counts_[0] + x; }

  Box hull_;
  std::array<int, 3> counts_{};
  Point bins_per_length_{};
  std::vector<bool> is_marked_;
};

}  // namespace specfrac
