// The cylinder of the extension method, against a closed form.

#include "extension/cylinder.h"

#include <gtest/gtest.h>

#include <cmath>

namespace specfrac {
namespace {

TEST(Cylinder, GivesTheBesselProfileOfAnEigenfunction) {
  // For A f = λ f:  U(y) = λ^-α 2^(1−α)/Γ(α) · (√λ y)^α K_α(√λ y) f.
  const double lambda = 7;
  for (const double alpha : {0.2, 0.5, 0.8}) {
    const Cylinder cylinder(alpha, {128, 3, 3.5 / alpha, 12});
    for (std::size_t level = 1; level < cylinder.levels().size(); ++level) {
      double value = 0;
      for (const Cylinder::Mode& mode : cylinder.modes()) value += mode.profile[level] / (1 + mode.theta * lambda);
      const double x = std::sqrt(lambda) * cylinder.levels()[level];
      EXPECT_NEAR(value, 2 * std::pow(x / 2 / lambda, alpha) / std::tgamma(alpha) * std::cyl_bessel_k(alpha, x), 2e-5);
    }
  }
}

}  // namespace
}  // namespace specfrac
