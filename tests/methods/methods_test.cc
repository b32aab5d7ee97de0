// Every method, against its reference errors and its order of convergence.

#include <gtest/gtest.h>

#include "specfrac/base/error.h"
#include "support/reference.h"

namespace specfrac {
namespace {

using Entries = std::map<std::string, std::string>;

Approximation approximate(const std::string& name, const Entries& entries, double alpha, double kappa) {
  return method(name, entries)(alpha, 0, 1, kappa, 1e-8);
}

/// The observed order when the entry `key` doubles from `effort`.
double order(const std::string& name, Entries entries, const std::string& key, int effort, double alpha, double kappa) {
  entries[key] = cat(effort);
  const double coarse = approximate(name, entries, alpha, kappa).error;
  entries[key] = cat(2 * effort);
  return std::log2(coarse / approximate(name, entries, alpha, kappa).error);
}

TEST(Sinc, ReproducesTheReference) {
  for (const Row& row : reference("sinc")) {
    const Approximation r = approximate("sinc", {{"Step", row.text.at("kprime")}}, row["alpha"], row["kappa"]);
    EXPECT_EQ(r.fractions.size(), row["solves"]);
    EXPECT_NEAR(r.error / row["error"], 1, 1e-3);
  }
}

TEST(Sinc, ConvergesLikeTheRootOfItsSolves) {
  for (const int solves : {30, 120}) {
    const double exponent = -std::log(approximate("sinc", {{"Degree", cat(solves)}}, 0.5, 1e8).error);
    EXPECT_NEAR(exponent / (M_PI * std::sqrt(0.25 * (solves - 2))), 1, 0.08);
  }
}

TEST(Sinc, MeetsEveryTolerance) {
  for (const double alpha : {0.3, 0.5})
    for (int k = 0; k < 70; ++k) {
      const double tolerance = 1e-4 * std::pow(0.8, k);
      EXPECT_LE(sampled_error(method("sinc")(alpha, 0, 1, 1e3, tolerance).fractions, alpha, 0, 1e3, 301), tolerance);
    }
}

TEST(GaussJacobi, ReproducesTheReference) {
  for (const Row& row : reference("gauss_jacobi")) {
    Entries entries{{"Degree", row.text.at("k")}};
    EXPECT_NEAR(approximate("gauss-jacobi", entries, row["alpha"], row["kappa"]).error / row["error_tau_opt"], 1, 3e-3);
    entries["Tau"] = all_digits(std::sqrt(row["kappa"]));
    EXPECT_NEAR(approximate("gauss-jacobi", entries, row["alpha"], row["kappa"]).error / row["error_tau_sqrt_kappa"], 1,
                1e-3);
  }
}

TEST(GaussJacobi, ConvergesExponentially) {  // like exp(−4k/κ^(1/4))
  EXPECT_NEAR(order("gauss-jacobi", {}, "Degree", 20, 0.5, 1e4) * std::log(2), 4 * 20 / 10.0, 0.3);
}

TEST(Vabishchevich, ReproducesTheReference) {
  for (const Row& row : reference("vabishchevich_quadrature")) {
    const Entries entries{{"Rule", row.text.at("rule")}, {"Degree", cat(row["M"] - 1)}};
    EXPECT_NEAR(approximate("vabishchevich", entries, row["alpha"], row["kappa"]).error / row["error"], 1, 2e-3);
  }
}

TEST(Vabishchevich, HasTheOrderOfItsRule) {
  EXPECT_NEAR(order("vabishchevich", {{"Rule", "trapezoid"}}, "Degree", 512, 0.25, 1e4), 2, 0.05);
  EXPECT_NEAR(order("vabishchevich", {{"Rule", "simpson"}}, "Degree", 512, 0.25, 1e4), 4, 0.1);
}

TEST(PseudoParabolic, ReproducesTheReference) {
  for (const Row& row : reference("pseudo_parabolic")) {
    const Entries entries{
        {"Time mesh", row.text.at("mesh")}, {"Pade order", row.text.at("m")}, {"Steps", row.text.at("n")}};
    const Approximation r = approximate("pseudo-parabolic", entries, row["alpha"], row["kappa"]);
    EXPECT_EQ(r.fractions.size(), row["solves"]);
    EXPECT_NEAR(r.error, row["error"], 1e-3 * row["error"] + 2e-14);
  }
}

TEST(PseudoParabolic, HasTwiceThePadeOrder) {
  for (const int m : {1, 2, 3})
    EXPECT_NEAR(order("pseudo-parabolic", {{"Pade order", cat(m)}}, "Steps", 8, 0.25, 1e6), 2 * m, 0.06);
}

TEST(PseudoParabolic, StepsMultiplyToThePartialFractions) {
  const Approximation r = method("pseudo-parabolic", {{"Stepwise", "true"}})(0.3, 0, 7, 1e6, 1e-9);
  ASSERT_EQ(r.factors.size(), r.fractions.size());
  for (const long double z : {7.0L, 1e3L, 1e6L}) {
    long double product = 1;
    for (const PartialFractions& factor : r.factors) product *= factor(z);
    EXPECT_NEAR(static_cast<double>(product / r.fractions(z)), 1, 1e-13);
  }
}

TEST(Extension, ReproducesTheReference) {
  for (const Row& row : reference("extension")) {
    const Entries entries{{"Splines", row["degree"] == 1 ? "linear" : "cubic"},
                          {"Grading", all_digits(row["gamma_times_alpha"] / row["alpha"])},
                          {"Height", row.text.at("Y")},
                          {"Elements", row.text.at("M")}};
    const PartialFractions r = approximate("extension", entries, row["alpha"], 1e8).fractions;
    EXPECT_NEAR(sampled_error(r, row["alpha"], 0, 1e8, 161), row["error"], 1e-3 * row["error"] + 1e-13);
  }
}

TEST(Extension, HasTheOrderOfItsSplines) {
  EXPECT_NEAR(order("extension", {{"Splines", "linear"}}, "Elements", 64, 0.4, 1e8), 2, 0.05);
  EXPECT_NEAR(order("extension", {{"Height", "16"}}, "Elements", 32, 0.6, 1e8), 6, 0.2);
}

TEST(Ura, HasTheErrorThatTheoryGives) {  // E/(1 + q2 E), where E belongs to q1
  const double first = method("bura", {{"Degree", "6"}})(0.5, 30, 1, HUGE_VAL, 1).error;
  const double error = method("ura", {{"Degree", "6"}, {"Reaction share", "0.3"}})(0.5, 100, 1, HUGE_VAL, 1).error;
  EXPECT_NEAR(error / (first / (1 + 70 * first)), 1, 1e-6);
}

TEST(Aaa, ConvergesNearlyAsFastAsBura) {
  for (const int degree : {4, 8, 12, 16}) {
    const double best = approximate("bura", {{"Degree", cat(degree - 2)}}, 0.35, 1e6).error;
    EXPECT_LT(approximate("aaa", {{"Degree", cat(degree)}}, 0.35, 1e6).error, 3 * best) << degree;
  }
}

TEST(EveryMethod, MeetsTheToleranceOrSaysThatItCannot) {
  Dice dice(2);
  for (const std::string& name : method_names()) {
    int met = 0;
    for (int trial = 0; trial < 16; ++trial) {
      const double alpha = dice.uniform(0.02, 0.99);
      const double q = trial % 2 == 0 ? 0 : dice.logarithmic(1e-2, 1e3);
      const double kappa = dice.logarithmic(1, 1e10);
      const double tolerance = dice.logarithmic(1e-11, 1e-2) / (1 + q);
      SCOPED_TRACE(cat(name, ": alpha ", alpha, ", q ", q, ", kappa ", kappa, ", tolerance ", tolerance));
      try {
        const PartialFractions r = method(name)(alpha, q, 1, kappa, tolerance).fractions;
        EXPECT_LE(sampled_error(r, alpha, q, kappa, 1001), tolerance);
        ++met;
      } catch (const ComputationError& error) {
        EXPECT_NE(std::string(error.what()).find("The best it can do"), std::string::npos) << error.what();
      }
    }
    EXPECT_GE(met, 4) << name;
  }
}

TEST(EveryMethod, MeetsItsStatedTolerance) {
  const std::map<std::string, double> tolerances{{"bura", 1e-9},         {"ura", 1e-9},
                                                 {"aaa", 1e-9},          {"sinc", 1e-9},
                                                 {"gauss-jacobi", 1e-7}, {"pseudo-parabolic", 1e-7},
                                                 {"extension", 1e-6},    {"vabishchevich", 1e-3}};
  for (const auto& [name, tolerance] : tolerances) {
    for (const double alpha : {0.15, 0.37, 0.61, 0.85}) {
      for (const double q : {0.0, 5.0}) {
        const double allowed = tolerance / (1 + q);
        EXPECT_LE(sampled_error(method(name)(alpha, q, 1, 3e4, allowed).fractions, alpha, q, 3e4), allowed)
            << name << ' ' << alpha;
      }
    }
  }
}

TEST(Approximator, MeetsAToleranceThatLiesWithinRoundingOfTheErrorOfSomeDegree) {
  const Approximator bura = method("bura");
  const double error = bura(0.2, 0, 1, 25, 1e-12).error;
  for (int delta = 2; delta < 20; ++delta) {
    const double tolerance = (error + 1e-18) * std::pow(delta, -0.2);
    EXPECT_LE(bura(0.2, 0, delta, 25.0 * delta, tolerance).error, tolerance) << delta;
  }
}

TEST(Approximator, ScalesTheReactionWithTheInterval) {
  const Approximation r = method("bura")(0.5, 10, 20, 2e5, 1e-10);
  for (const long double z : {20.0L, 333.0L, 2e5L})
    EXPECT_NEAR(static_cast<double>(r.fractions(z) - 1 / (std::sqrt(z) + 10)), 0, 1e-10);
}

}  // namespace
}  // namespace specfrac
