// The scalar side of general functions: both series, Mittag-Leffler's function and the kernel of the memory.

#include <gtest/gtest.h>

#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <random>
#include <utility>

#include "rational/exponential_sum.h"
#include "rational/mittag_leffler.h"
#include "rational/polynomial_series.h"

namespace specfrac {
namespace {

/// By the recurrence that the solves follow. `noise` is added to each solve, times the weight's reciprocal.
double value_of(const ResolventSeries& series, const ChebyshevFraction& base, int batches, double z, double noise = 0) {
  const std::vector<PerShift> weights = series.error_weights(batches);
  long double sum = series.constant();
  long double current = 1;
  long double before = 0;
  for (int m = 0; m < batches; ++m) {
    long double image = base.fractions().c0 * current;
    for (int i = 0; i < base.size(); ++i) {
      const auto [residue, shift] = base.fractions().terms[i];
      const long double solution = current / (static_cast<long double>(z) + shift) + noise / weights[m][i];
      sum += series.coefficients(m)[i] * solution;
      image += residue * solution;
    }
    before = std::exchange(current, m == 0 ? image : 2 * image - before);
  }
  return static_cast<double>(sum);
}

TEST(ResolventSeries, KeepsItsBoundsOnRandomFunctionsAndIntervals) {
  std::mt19937 generator(7);
  const auto uniform = [&](double low, double high) { return std::uniform_real_distribution(low, high)(generator); };
  for (int draw = 0; draw < 120; ++draw) {
    const double low = std::pow(10, uniform(-8, 8));
    const double high = low * std::pow(10, uniform(0, 12));
    const auto somewhere = [&] { return low * std::pow(high / low, uniform(0, 1)); };
    const double scale = somewhere();
    const double s = uniform(-1, 1);
    const double t = uniform(-1, 1);
    const std::array<ScalarFunction, 4> functions{
        [&](double z) { return 1 / (std::pow(z / scale, s) + std::pow(z / scale, t)); },
        [&](double z) { return std::exp(-std::pow(z / scale, std::abs(s))); },
        [&](double z) { return std::expm1(std::abs(s) * std::log1p(z / scale)); },
        [&](double z) { return 1 / std::log1p(z); }};
    const ScalarFunction& g = functions[draw % 4];
    const double relative = std::pow(10, uniform(-12, -2));
    const double tolerance = relative * greatest_magnitude(g, low, high);
    const ChebyshevFraction base(low, high, relative);
    const ResolventSeries series(base, g, tolerance);
    const int batches = series.batches_for(tolerance);
    ASSERT_LE(series.error(batches), tolerance) << draw;
    for (int point = 0; point < 200; ++point) {
      const double z = somewhere();
      ASSERT_NEAR(value_of(series, base, batches, z), g(z), series.error(batches) + 0.01 * tolerance) << draw;
      ASSERT_NEAR(value_of(series, base, batches, z, tolerance), value_of(series, base, batches, z),
                  1.01 * batches * base.size() * tolerance)
          << draw;
    }
  }
}

TEST(ResolventSeries, TakesAboutZolotarevsNumberOfSolvesForAPower) {
  const ChebyshevFraction base(1, 1e6, 1e-8);
  const ResolventSeries series(
      base, [](double z) { return 1 / std::sqrt(z); }, 1e-8);
  EXPECT_LE(series.batches_for(1e-8) * base.size(), std::log(16e6) * std::log(4e8) / (M_PI * M_PI) + base.size());
}

TEST(ResolventSeries, FindsWhereAFunctionIsBad) {
  const ChebyshevFraction base(1, 1e4, 1e-8);
  const ResolventSeries jump(
      base, [](double z) { return z > 70 ? 1.0 : 0.0; }, 1e-8);
  EXPECT_GT(jump.error(jump.batches_for(0)), 0.1);
  EXPECT_NEAR(jump.worst_point(), 70, 5);
  const ResolventSeries root(
      base, [](double z) { return std::sqrt(70 - z); }, 1e-8);
  EXPECT_TRUE(std::isinf(root.error(root.batches_for(0))));
  EXPECT_NEAR(root.worst_point(), 70, 5);
}

TEST(PolynomialSeries, KeepsItsBoundNearTheSingularity) {
  for (const double alpha : {0.3, 0.9, 1.0}) {
    const ScalarFunction g = [&](double z) { return std::exp(-std::pow(z / 1e7, alpha)); };
    const PolynomialSeries series(g, 1, 1e7);
    for (const int degree : {3, 40, PolynomialSeries::largest_degree}) {
      for (int j = 0; j <= 2000; ++j) {
        const double z = std::pow(1e7, j / 2000.0);
        const double angle = std::acos(std::min(2 * (z - 1) / (1e7 - 1) - 1, 1.0));
        double sum = 0;
        for (int n = 0; n <= degree; ++n) sum += series.coefficient(n) * std::cos(n * angle);
        ASSERT_NEAR(sum, g(z), series.error(degree) + 1e-13);
      }
    }
    EXPECT_EQ(series.degree_for(1e-10).has_value(), alpha == 1);
  }
}

TEST(MittagLeffler, MeetsItsClosedFormsAndItsPowerSeries) {
  const MittagLeffler half(0.5);
  for (const long double x : {1e-9L, 0.3L, 2.0L, 15.0L, 100.0L}) {
    const long double exact = std::exp(x * x) * boost::math::erfc(x);
    EXPECT_NEAR(half.relaxation(static_cast<double>(x)) / exact, 1, 1e-12);
    EXPECT_NEAR(half.response(static_cast<double>(x)) * x / (1 - exact), 1, 1e-9);
  }
  EXPECT_NEAR(half.relaxation(1e200) * 1e200 * std::sqrt(M_PI), 1, 1e-12);
  for (const double beta : {0.05, 0.4, 0.9, 0.9999, 1.0}) {
    for (const double x : {0.0, 0.01, 0.8}) {
      long double sum = 0;
      for (int k = 0; k < 400; ++k)
        sum += std::pow(-x, k) / std::tgamma(1.0L + beta + k * static_cast<long double>(beta));
      EXPECT_NEAR(MittagLeffler(beta).response(x), sum, 1e-13);
      EXPECT_NEAR(MittagLeffler(beta).relaxation(x), 1 - x * sum, 1e-13);
    }
  }
}

TEST(PowerKernel, HoldsOverItsRangeWithItsIntegral) {
  for (const double beta : {0.01, 0.3, 0.7, 0.999, 1.0}) {
    const PartialFractions kernel = power_kernel(beta, 1e-4, 1e5);
    EXPECT_LE(kernel.size(), 70);
    for (int j = 0; j <= 300; ++j) {
      const double t = 1e-4 * std::pow(1e9, j / 300.0);
      double value = 0;
      double integral = 0;
      for (const auto& [weight, rate] : kernel.terms) {
        value += weight * std::exp(-rate * t);
        integral += weight * (rate > 0 ? -std::expm1(-rate * t) / rate : t);
      }
      ASSERT_NEAR(value * std::tgamma(beta) / std::pow(t, beta - 1), 1, 3e-7) << beta << " " << t;
      ASSERT_NEAR(integral * std::tgamma(1 + beta) / std::pow(t, beta), 1, 1e-7) << beta << " " << t;
    }
  }
}

}  // namespace
}  // namespace specfrac
