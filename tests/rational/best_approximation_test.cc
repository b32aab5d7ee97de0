// The best approximation and its tools, against the survey's tables and exact values.

#include <gtest/gtest.h>

#include "rational/gauss_rule.h"
#include "support/reference.h"

namespace specfrac {
namespace {

double best_error(double alpha, double q, int degree) {
  const Target target{alpha, q, HUGE_VAL, 0};
  return measure_error(best_approximation(target, degree), target);
}

TEST(Bura, ReproducesTheErrorsOfTheSurvey) {
  for (const Row& row : reference("bura_errors"))
    EXPECT_NEAR(best_error(row["alpha"], 0.0, static_cast<int>(row["k"])) / row["recomputed"], 1, 2e-7);
}

TEST(Bura, ReproducesTheConstantsForAReaction) {
  for (const Row& row : reference("c_q400")) {
    const int degree = static_cast<int>(row["k"]);
    EXPECT_NEAR(401 * best_error(row["alpha"], 400, degree) / best_error(row["alpha"], 0.0, degree), row["recomputed"],
                2e-5);
  }
}

TEST(Bura, ReproducesThePoles) {
  for (const Row& row : reference("bura_poles_k8")) {
    const PartialFractions r = best_approximation({row["alpha"]}, 8);
    const auto& term = r.terms.at(8 - static_cast<int>(row["i"]));
    EXPECT_NEAR(r.c0 / row["c0"], 1, 1e-6);
    EXPECT_NEAR(term.shift / row["s_i"], 1, 1e-6);
    EXPECT_NEAR(term.coefficient / row["c_i"], 1, 1e-6);
  }
}

TEST(Bura, FindsTheLeastDegree) {
  for (const Row& row : reference("least_degree")) {
    const Target target{row["alpha"], 0, row["kappa"], row["tol"]};
    const PartialFractions r = best_approximation(target);
    EXPECT_EQ(r.size(), row["k"]);
    EXPECT_NEAR(measure_error(r, target) / row["error_k"], 1, 2e-5);
  }
}

TEST(Bura, ReachesDegree93) { EXPECT_NEAR(best_error(0.25, 400, 93), 6.5e-14, 0.05e-14); }

TEST(Bura, KeepsItsPromiseForRandomTargets) {
  Dice dice(1);
  for (int trial = 0; trial < 500; ++trial) {
    const double alpha = trial % 10 == 0 ? 0.02 : trial % 10 == 1 ? 0.99 : dice.uniform(0.02, 0.99);
    const double q = trial % 3 == 0 ? 0 : trial % 13 == 0 ? 1e8 : dice.logarithmic(1e-3, 1e8);
    const double kappa = trial % 7 == 0 ? 1 : trial % 7 == 1 ? 1e14 : dice.logarithmic(1, 1e14);
    const Target target{alpha, q, kappa, dice.logarithmic(1e-12, 1e-2) / (1 + q)};
    SCOPED_TRACE(cat("alpha ", alpha, ", q ", q, ", kappa ", kappa, ", tolerance ", target.tolerance));
    const PartialFractions r = best_approximation(target);
    EXPECT_GE(r.c0, 0);
    for (const auto& term : r.terms) EXPECT_TRUE(term.coefficient > 0 && term.shift > 0);
    const double error = measure_error(r, target);
    EXPECT_LE(error, target.tolerance);
    EXPECT_LE(sampled_error(r, alpha, q, kappa), error * (1 + 1e-6) + 1e-18 / (1 + q));
  }
}

TEST(Bura, ServesExponentsNextToWholeNumbers) {
  for (const double alpha : {1e-15, 1e-9, 1 - 1e-9, 1 - 1e-15})
    EXPECT_LE(sampled_error(best_approximation({alpha, 0, 1e8, 1e-12}), alpha, 0, 1e8), 1e-12) << alpha;
}

TEST(PartialFractions, TakeAReactionExactly) {
  const PartialFractions r = best_approximation({0.3}, 30);
  for (const double q : {1e-9, 1.0, 1e9}) {
    const PartialFractions reacted = r.with_reaction(q);
    for (const long double z : {1.0L, 1e3L, 1e12L, 1e25L})
      EXPECT_NEAR(static_cast<double>(reacted(z) * (q + 1 / r(z))), 1, 1e-14);
  }
}

TEST(PartialFractions, AreShortenedWithoutLosingTheirOwnError) {
  for (const char* name : {"sinc", "vabishchevich", "pseudo-parabolic", "gauss-jacobi"}) {
    const Approximation own = method(name, {{"Degree", "90"}})(0.4, 0, 1, 1e6, 1e-8);
    const PartialFractions reduced = shortened(own.fractions, 1e6, 1e-10);
    EXPECT_LE(reduced.size(), 20) << name;
    EXPECT_LE(measure_error(reduced, own.fractions, 1e6), 1e-10) << name;
    EXPECT_NEAR(sampled_error(reduced, 0.4, 0, 1e6), own.error, 1e-10 + 1e-3 * own.error) << name;
  }
}

TEST(GaussRule, IntegratesPowersExactly) {
  for (const auto& [a, b] : {std::pair{0.0, 0.0}, {-0.7, -0.3}, {0.3, -0.3}, {-0.96, 0.0}}) {
    double sum = 0;
    for (const GaussNode& node : gauss_rule(5, a, b))
      sum += static_cast<double>(node.weight * std::pow(node.position, 9));
    EXPECT_NEAR(sum, std::beta(a + 10, b + 1), 1e-14);
  }
}

}  // namespace
}  // namespace specfrac
