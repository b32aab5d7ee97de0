// Breadth first, and in 3D one tile of space after the other.

#include "spaces/node_order.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace specfrac {
namespace {

/// Level by level from a far corner, which keeps coupled nodes close in memory.
std::vector<int> breadth_first(const SparseRows& matrix, const std::vector<Point>& points, int n) {
  std::vector<int> order(n + std::size_t{1}, 0);
  int count = 0;
  std::vector<char> is_seen(matrix.size(), 1);  // ghosts count as seen
  std::fill_n(is_seen.begin(), n, 0);
  const auto visit = [&](int node) {  // without a branch, which would be mispredicted
    order[count] = node;
    count += 1 - std::exchange(is_seen[node], 1);
  };
  if (n > 0) visit(static_cast<int>(std::min_element(points.begin(), points.begin() + n) - points.begin()));
  for (int next = 0, unseen = 0; next < n; ++next) {
    while (next == count) visit(unseen++);
    __builtin_prefetch(&matrix.start[order[std::min(next + 16, n)]]);
    __builtin_prefetch(matrix.column.data() + matrix.start[order[std::min(next + 8, n)]]);
    const int* const end = matrix.column.data() + matrix.start[order[next] + 1];
    for (const int* column = matrix.column.data() + matrix.start[order[next]]; column != end; ++column) visit(*column);
  }
  order.pop_back();
  return order;
}

/// A level of a whole solid outgrows the processor's cache, but that of a tile does not.
std::vector<int> tile_by_tile(const std::vector<int>& order, const std::vector<Point>& points) {
  constexpr int nodes_per_tile = 30000;
  const int n = static_cast<int>(order.size());
  if (n < 4 * nodes_per_tile) return order;
  Box box;
  for (int node = 0; node < n; ++node) box.add(points[node]);
  const Point sides = box.high - box.low;
  std::array<int, 3> tiles{1, 1, 1};
  const auto count = [&] { return tiles[0] * tiles[1] * tiles[2]; };
  while (count() < n / nodes_per_tile) {
    const Point widths{sides[0] / tiles[0], sides[1] / tiles[1], sides[2] / tiles[2]};
    ++tiles[std::max_element(widths.begin(), widths.end()) - widths.begin()];
  }

  std::vector<int> tile_of(n, 0);
  std::vector<int> start(count() + 1, 0);
  for (int node = 0; node < n; ++node) {
    for (int d = 0; d < 3; ++d)
      if (tiles[d] > 1)
        tile_of[node] = tiles[d] * tile_of[node] +
                        std::min(static_cast<int>((points[node][d] - box.low[d]) / sides[d] * tiles[d]), tiles[d] - 1);
    ++start[tile_of[node] + 1];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<int> tiled(n);
  for (const int node : order) tiled[start[tile_of[node]]++] = node;
  return tiled;
}

}  // namespace

std::vector<int> local_order(const SparseRows& matrix, const std::vector<Point>& points, int n, int dimension) {
  const std::vector<int> order = breadth_first(matrix, points, n);
  return dimension == 3 ? tile_by_tile(order, points) : order;
}

}  // namespace specfrac
