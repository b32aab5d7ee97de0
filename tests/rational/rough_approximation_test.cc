// The short sum of fractions behind the error estimate, against the function itself.

#include "rational/rough_approximation.h"

#include <gtest/gtest.h>

#include <cmath>

namespace specfrac {
namespace {

void expect_close(double alpha, double q, double low, double high, double share) {
  SCOPED_TRACE(testing::Message() << "α = " << alpha << ", q = " << q << " on [" << low << ", " << high << "]");
  const auto r = rough_approximation(alpha, q, low, high, 8);
  ASSERT_TRUE(r);
  EXPECT_EQ(r->c0, 0);
  EXPECT_LE(r->size(), 8U);
  for (const auto& term : r->terms) EXPECT_TRUE(term.coefficient > 0 && term.shift >= 0);
  double worst = 0;
  for (int k = 0; k <= 500; ++k) {
    const double z = low * std::pow(high / low, k / 500.0);
    worst = std::max(worst, std::abs(static_cast<double>((*r)(z)) * (std::pow(z, alpha) + q) - 1));
  }
  EXPECT_LT(worst, share);
}

TEST(RoughApproximation, HasASmallRelativeErrorOnTheWholeInterval) {
  for (const double alpha : {0.001, 0.05, 0.25, 0.5, 0.8, 0.999, 1.0})
    for (const double low : {1e-20, 20.0, 1e20})
      for (const double reaction : {0.0, 1.0, 1e4})
        for (const auto& [kappa, share] : {std::pair{2.0, 2e-3}, {1e5, 2e-3}, {1e9, 0.02}, {1e13, 0.08}})
          expect_close(alpha, reaction * std::pow(low, alpha), low, kappa * low, share);
}

TEST(RoughApproximation, DeclinesAnIntervalThatIsTooLong) { EXPECT_FALSE(rough_approximation(0.5, 0, 1, 1e15, 8)); }

}  // namespace
}  // namespace specfrac
