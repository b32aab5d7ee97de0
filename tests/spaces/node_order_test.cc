// The order of the unknowns, on grids whose nodes are numbered at random.

#include <gtest/gtest.h>
#include <algorithm>

#include <numeric>

#include "spaces/node_order.h"
#include "support/reference.h"

namespace specfrac {
namespace {

/// The mean distance of coupled nodes in the order, where all beyond `reach` count as that far.
double mean_distance(const std::array<int, 3>& sides, int reach) {
  const int n = sides[0] * sides[1] * sides[2];
  const std::array strides{1, sides[0], sides[0] * sides[1]};
  std::vector<int> place(n);
  std::iota(place.begin(), place.end(), 0);
  const std::vector<int> all = place;
  Dice dice(1);
  for (int i = 1; i < n; ++i) std::swap(place[i], place[dice.below(i + 1)]);
  std::vector<int> node_at(n);
  for (int node = 0; node < n; ++node) node_at[place[node]] = node;

  SparseRows matrix;
  std::vector<Point> points(n);
  for (int node = 0; node < n; ++node) {
    for (int d = 0; d < 3; ++d) {
      const int index = place[node] / strides[d] % sides[d];
      points[node][d] = index;
      if (index > 0) matrix.column.push_back(node_at[place[node] - strides[d]]);
      if (index + 1 < sides[d]) matrix.column.push_back(node_at[place[node] + strides[d]]);
    }
    matrix.start.push_back(static_cast<int>(matrix.column.size()));
  }

  const std::vector<int> order = local_order(matrix, points, n, sides[2] > 1 ? 3 : 2);
  std::vector<int> sorted = order;
  std::sort(sorted.begin(), sorted.end());
  EXPECT_TRUE(sorted == all);
  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[order[k]] = k;
  double sum = 0;
  for (int node = 0; node < n; ++node)
    for (int k = matrix.start[node]; k < matrix.start[node + 1]; ++k)
      sum += std::min(std::abs(position[node] - position[matrix.column[k]]), reach);
  return sum / static_cast<double>(matrix.column.size());
}

TEST(NodeOrder, KeepsCoupledNodesClose) {
  EXPECT_LT(mean_distance({300, 300, 1}, 10000), 300);
  EXPECT_LT(mean_distance({20, 20, 20}, 10000), 20 * 20);
  // Levels of the whole cube would hold 0.55 · 64² nodes on average.
  EXPECT_LT(mean_distance({64, 64, 64}, 3000), 1000);
  EXPECT_LT(mean_distance({400, 100, 4}, 3000), 1000);
}

}  // namespace

}  // namespace specfrac
