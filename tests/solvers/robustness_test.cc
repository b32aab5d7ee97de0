// The batched solver on hard problems: jumps, flat cells and grading.

#include <gtest/gtest.h>

#include "support/assembled.h"

namespace specfrac {
namespace {

struct Outcome {
  int iterations;
  double error;  ///< in units of the promise
};

SolverSettings batched() {
  SolverSettings settings;
  settings.kind = &batched_solver;
  return settings;
}

/// The batched solver against the independent solver "ml" at a far smaller tolerance, with a sharp λ1.
Outcome solve(const Entries& entries, double tolerance = 1e-8) {
  const Assembled assembled(Entries{{"Equation/Source", "1 + sign(x - y)"}} + entries);
  const Vector load = assembled.system.source_load(0);
  const MethodChoice& bura = assembled.problem.numerics.method;
  EllipticOperator a(assembled.pencil(), assembled.system.null_space(), batched());
  Vector error = FractionalInverse(a, bura, 0.5, 0, tolerance)(load).values;

  SolverSettings plain;
  plain.kind = &ml_solver;
  plain.most_iterations = 20000;
  EllipticOperator reference(assembled.pencil(), assembled.system.null_space(), plain);
  reference.ask_for_sharp_spectrum();
  add_scaled(error, -1, FractionalInverse(reference, bura, 0.5, 0, tolerance / 30)(load).values);
  const double first = reference.spectrum().first_above;
  EXPECT_LE(a.spectrum().low, 0.98 * first);
  EXPECT_GE(a.spectrum().low, 0.25 * first);
  return {a.take_iterations(),
          assembled.norm(error) * std::sqrt(first) / (tolerance * assembled.pencil().load_norm(load))};
}

const Entries plain_square{{"Mesh/Refinements", "7"}};
const Entries plain_cube{{"Mesh/Subdivisions", "20"}, {"Mesh/Dimension", "3"}};
const Entries tetrahedra = plain_cube + Entries{{"Mesh/Simplices", "true"}};

TEST(BatchedSolver, IterationsStayBoundedUnderRefinement) {
  for (const char* refinements : {"5", "7", "9"}) {
    const Assembled assembled({{"Mesh/Refinements", refinements}, {"Discretization/Scheme", "finite-difference"}});
    EllipticOperator a(assembled.pencil(), assembled.system.null_space(), batched());
    FractionalInverse(a, assembled.problem.numerics.method, 0.5, 0, 1e-8)(assembled.system.source_load(0));
    EXPECT_LE(a.take_iterations(), 13) << refinements;
  }
}

TEST(BatchedSolver, AConsistentMassCostsHardlyAnyIterations) {
  for (const Entries& mesh : {plain_square, plain_cube, tetrahedra}) {
    const Outcome consistent = solve(mesh + Entries{{"Discretization/Scheme", "consistent"}});
    EXPECT_LE(consistent.error, 1);
    EXPECT_LE(consistent.iterations, solve(mesh).iterations + 3);
  }
}

TEST(BatchedSolver, KeepsThePromiseAtLooseTolerances) {
  for (const double tolerance : {1e-2, 1e-4}) EXPECT_LE(solve(plain_square, tolerance).error, 1);
}

TEST(BatchedSolver, LosesNoDigitsOnAnIslandOfHighDiffusion) {
  // Scaling a changes every rounding error, and scales the exact solution by a power.
  const auto scaled_norm = [](double factor) {
    const Assembled assembled(
        {{"Mesh/Subdivisions", "200"},
         {"Equation/Diffusion", cat(factor, " * (abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 ? 1e6 : 1)")}});
    EllipticOperator a(assembled.pencil(), assembled.system.null_space(), batched());
    const FractionalInverse inverse(a, assembled.problem.numerics.method, 0.5, 0, 1e-10);
    return std::sqrt(factor) * assembled.norm(inverse(assembled.system.source_load(0)).values);
  };
  EXPECT_NEAR(scaled_norm(1.37) / scaled_norm(1), 1, 3e-10);
}

class HardCase : public testing::TestWithParam<Entries> {};

TEST_P(HardCase, KeepsThePromiseWithinThreeTimesTheIterations) {
  static const int plain_iterations = solve(plain_square).iterations;
  const Outcome outcome = solve(GetParam());
  EXPECT_LE(outcome.error, 1);
  EXPECT_LE(outcome.iterations, 3 * plain_iterations);
}

const std::string islands = "sin(4 * pi * x) * sin(4 * pi * y) > 0.3";

INSTANTIATE_TEST_SUITE_P(
    EveryKind, HardCase,
    testing::Values(
        plain_square + Entries{{"Equation/Diffusion", "x < 0.5 ? 1e6 : 1"}},
        plain_square + Entries{{"Equation/Diffusion", "(x - 0.5) * (y - 0.5) > 0 ? 1e6 : 1"}},
        plain_square + Entries{{"Equation/Diffusion", islands + " ? 1e6 : 1"}},
        plain_square + Entries{{"Equation/Diffusion", islands + " ? 1e-6 : 1"}, {"Mesh/Simplices", "true"}},
        plain_square + Entries{{"Equation/Diffusion", "abs(x - 0.3) + abs(y - 0.4) < 0.03 ? 1e-6 : 1"}},
        plain_square + Entries{{"Mesh/Size", "1, 0.01"}},
        plain_square + Entries{{"Mesh/Size", "1, 0.01"}, {"Boundary/Neumann", "top, bottom: 0"}},
        plain_square + Entries{{"Mesh/Size", "0.01, 1"}, {"Discretization/Scheme", "finite-difference"}},
        plain_square + Entries{{"Mesh/Size", "1, 0.01"}, {"Mesh/Simplices", "true"}},
        plain_square + Entries{{"Mesh/Grading", "3"}}, plain_square + Entries{{"Mesh/Size", "1e-6"}},
        plain_square + Entries{{"Mesh/Size", "1e6"}}, plain_square + Entries{{"Boundary/Neumann", "all: 0"}},
        Entries{
            {"Mesh/Dimension", "1"}, {"Mesh/Refinements", "13"}, {"Mesh/Grading", "3"}, {"Mesh/Graded ends", "left"}},
        plain_cube + Entries{{"Mesh/Size", "1, 1, 0.01"}}, plain_cube + Entries{{"Mesh/Size", "1, 0.01, 0.01"}},
        plain_cube + Entries{{"Equation/Diffusion", "(x - 0.5) * (y - 0.5) * (z - 0.5) > 0 ? 1e6 : 1"}},
        tetrahedra + Entries{{"Mesh/Size", "1, 1, 0.01"}}, tetrahedra + Entries{{"Mesh/Grading", "3"}},
        tetrahedra + Entries{{"Equation/Diffusion", "[51, -49, 0; -49, 51, 0; 0, 0, 1]"}},
        tetrahedra + Entries{{"Equation/Diffusion", islands + " ? 1e6 : 1"}}));

}  // namespace
}  // namespace specfrac
