// A quick first test of whether a box holds any of a few points.

#pragma once

#include <algorithm>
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
    for (const Point& point : points) is_marked_[index_of(bin_of(point))] = true;
  }

  /// It never misses a point.
  bool may_hold_point(const Box& box) const {
    for (int d = 0; d < 3; ++d)
      if (box.high[d] < hull_.low[d] || box.low[d] > hull_.high[d]) return false;
    const Bin low = bin_of(box.low);
    const Bin high = bin_of(box.high);
    for (int z = low[2]; z <= high[2]; ++z)
      for (int y = low[1]; y <= high[1]; ++y)
        for (int x = low[0]; x <= high[0]; ++x)
          if (is_marked_[index_of({x, y, z})]) return true;
    return false;
  }

 private:
  using Bin = std::array<int, 3>;

  Bin bin_of(const Point& point) const {
    Bin bin{};
    for (int d = 0; d < 3; ++d)
      bin[d] =
          static_cast<int>(std::max(0.0, std::min((point[d] - hull_.low[d]) * bins_per_length_[d], counts_[d] - 1.0)));
    return bin;
  }
  int index_of(const Bin& bin) const { return (bin[2] * counts_[1] + bin[1]) * counts_[0] + bin[0]; }

  Box hull_;
  Bin counts_{};
  Point bins_per_length_{};
  std::vector<bool> is_marked_;
};

}  // namespace specfrac
