// Halves a set of points again and again, by std::nth_element.

#include "geometry/bisection.h"

#include <algorithm>

namespace specfrac {
namespace {

using Centres = std::vector<std::pair<Point, int>>;

/// Writes the owners of a range that goes to `ranks` ranks from `first_rank` on.
void bisect(Centres::iterator first, Centres::iterator last, int first_rank, int ranks, std::vector<int>& owners) {
  if (ranks == 1 || first == last) {
    std::for_each(first, last, [&](const auto& centre) { owners[centre.second] = first_rank; });
    return;
  }
  Box box;
  std::for_each(first, last, [&](const auto& centre) { box.add(centre.first); });
  const Point extent = box.high - box.low;
  const auto axis = std::max_element(extent.begin(), extent.end()) - extent.begin();
  const int half = ranks / 2;
  const auto middle = first + (last - first) * half / ranks;
  std::nth_element(first, middle, last, [&](const auto& a, const auto& b) { return a.first[axis] < b.first[axis]; });
  bisect(first, middle, first_rank, half, owners);
  bisect(middle, last, first_rank + half, ranks - half, owners);
}

}  // namespace

std::vector<int> partition_by_bisection(const std::vector<Point>& points, int ranks) {
  Centres centres;
  centres.reserve(points.size());
  for (const Point& point : points) centres.emplace_back(point, centres.size());
  std::vector<int> owners(points.size());
  bisect(centres.begin(), centres.end(), 0, ranks, owners);
  return owners;
}

}  // namespace specfrac
