// The Jacobian by differences, against the derivatives of the Brusselator.

#include "kinetics/slopes.h"

#include <gtest/gtest.h>

namespace specfrac {
namespace {

TEST(Slopes, AreTheDerivativesAtEachNode) {
  const auto brusselator = [](std::vector<Vector> rates) {
    for (std::size_t node = 0; node < rates[0].size(); ++node) {
      const double u = rates[0][node];
      const double v = rates[1][node];
      rates[0][node] = 1 + u * u * v - 4 * u;
      rates[1][node] = 3 * u - u * u * v;
    }
    return rates;
  };
  const std::vector<Vector> values{{0, 0.5, -2}, {1, 3, 0.25}};
  for (const double step : {1e-7, -1e-7}) {
    const auto slopes = slopes_of(brusselator, values, brusselator(values), [&](std::size_t, double) { return step; });
    for (std::size_t node = 0; node < 3; ++node) {
      const double u = values[0][node];
      const double v = values[1][node];
      EXPECT_NEAR(slopes[0][0][node], 2 * u * v - 4, 1e-6);
      EXPECT_NEAR(slopes[0][1][node], 3 - 2 * u * v, 1e-6);
      EXPECT_NEAR(slopes[1][0][node], u * u, 1e-6);
      EXPECT_NEAR(slopes[1][1][node], -u * u, 1e-6);
    }
  }
}

}  // namespace
}  // namespace specfrac
