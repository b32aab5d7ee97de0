// The partition of random points.

#include <gtest/gtest.h>
#include <algorithm>

#include "geometry/bisection.h"
#include "support/reference.h"

namespace specfrac {
namespace {

TEST(Bisection, GivesEqualSharesThatDoNotOverlap) {
  Dice dice(1);
  for (const int count : {2, 1000}) {
    std::vector<Point> points(count);
    for (Point& point : points) point = {dice.uniform(0, 1), dice.logarithmic(1e-3, 5), dice.uniform(0, 2)};
    for (const int ranks : {1, 2, 3, 7, 16}) {
      const std::vector<int> owners = partition_by_bisection(points, ranks);
      for (int rank = 0; rank < ranks; ++rank) {
        const auto share = static_cast<double>(std::count(owners.begin(), owners.end(), rank));
        EXPECT_LT(std::abs(share - static_cast<double>(count) / ranks), 2);
        Box box;
        for (int p = 0; p < count; ++p)
          if (owners[p] == rank) box.add(points[p]);
        for (int p = 0; p < count; ++p) EXPECT_EQ(box.contains(points[p]), owners[p] == rank);
      }
    }
  }
}

}  // namespace

}  // namespace specfrac
