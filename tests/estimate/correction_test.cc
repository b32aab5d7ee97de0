// The correction towards the next degree, against a full solve with that degree.

#include "estimate/correction.h"

#include <gtest/gtest.h>

#include "steady/steady.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

/// The L² norm of what the correction misses, over that of the true difference. Nothing if there is no correction.
std::optional<double> miss(const Entries& entries, bool has_hanging_nodes = false) {
  Log log(false);
  const Entries defaults{{"Mesh/Refinements", "3"}, {"Equation/Source", "1 + sin(5*x)"}};
  Case problem(Communicator(), parameters_from(defaults + entries), log);
  problem.domain.set_use({true, has_hanging_nodes, false});
  for (int k = 0; has_hanging_nodes && k < 2; ++k)
    refine_where(problem.domain, [](const Point& x) { return x[0] < 0.3 && x[1] < 0.6; });
  const std::unique_ptr<Space> space = problem.domain.space();
  const std::unique_ptr<Space> companion = problem.domain.companion_space();
  SteadyProblem first(problem, *space, problem.numerics, log);
  const Embedding embedding(*space, *companion);
  const Vector u = embedding(first.solve().values[0]);
  Vector difference =
      SteadyProblem(problem, *companion, problem.numerics.with_default_method(1e-8), log).solve().values[0];
  add_scaled(difference, -1, u);
  const System system(*companion, problem.equation.species[0], problem.equation);
  const auto norm = [&](const Vector& values) {
    const Vector load = system.pencil().mass_times(system.unknowns().pick(values));
    return system.pencil().load_norm(load);
  };
  const double size = norm(difference);
  const auto correction = correct(first.solved(0), *companion, embedding, problem.equation, 0.1 * size);
  if (!correction) return std::nullopt;
  add_scaled(difference, -1, correction->values);
  return norm(difference) / size;
}

void expect_correction(const std::vector<Entries>& cases, bool has_hanging_nodes = false) {
  for (const Entries& entries : cases)
    EXPECT_LT(miss(entries, has_hanging_nodes).value_or(HUGE_VAL), 0.1) << testing::PrintToString(entries);
}

TEST(Correction, FollowsEitherSolver) {
  expect_correction({{{"Solver/Name", "batched"}}, {{"Solver/Name", "transform"}}});
}

TEST(Correction, ServesEveryExponentUpToOne) {
  for (const char* alpha : {"0.02", "0.25", "0.6", "0.999", "1"})
    for (const char* reaction : {"0", "30"})
      expect_correction({{{"Equation/Alpha", alpha}, {"Equation/Reaction", reaction}}});
}

TEST(Correction, ServesEveryKindOfCell) {
  const Entries simplices{{"Mesh/Simplices", "true"}};
  const Entries consistent{{"Discretization/Scheme", "consistent"}};
  const Entries cube{{"Mesh/Dimension", "3"}, {"Mesh/Refinements", "2"}};
  const Entries round{{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "2"}};
  expect_correction({{{"Mesh/Dimension", "1"}},
                     {{"Mesh/Dimension", "1"}, {"Mesh/Refinements", "1"}, {"Discretization/Degree", "3"}},
                     simplices,
                     simplices + consistent,
                     consistent,
                     cube,
                     cube + simplices,
                     cube + simplices + consistent,
                     cube + Entries{{"Discretization/Degree", "2"}},
                     round,
                     round + Entries{{"Discretization/Degree", "2"}},
                     round + Entries{{"Mesh/Shape", "sphere"}, {"Equation/Reaction", "1"}},
                     {{"Discretization/Degree", "2"}},
                     {{"Discretization/Degree", "5"}, {"Mesh/Refinements", "2"}},
                     {{"Mesh/Size", "1, 4"}}});
}

const std::vector<Entries> equations{
    {},
    {{"Equation/Source", "2"}},
    {{"Equation/Diffusion", "[2 + x, 0.5; 0.5, 1 + y^2]"}, {"Equation/Potential", "40*x"}},
    {{"Equation/Diffusion", "x < 0.5 ? 1 : 1000"}},
    {{"Boundary/Dirichlet", "all: exp(x)*cos(3*y)"}, {"Equation/Reaction", "2"}},
    {{"Boundary/Neumann", "0: y^2"}, {"Boundary/Robin", "2: 3, x"}},
    {{"Boundary/Neumann", "all: 0"}, {"Equation/Source", "x - 0.5"}},
    {{"Boundary/Neumann", "all: 0"}, {"Equation/Reaction", "0.1"}},
    {{"Boundary/Neumann", "all: x - 0.5"}, {"Equation/Reaction", "1"}},
    {{"Boundary/Periodic", "x"}}};

TEST(Correction, ServesEveryCoefficientAndCondition) { expect_correction(equations); }

TEST(Correction, ServesThemWithAConsistentMass) {
  for (const Entries& entries : equations)
    expect_correction({entries + Entries{{"Mesh/Simplices", "true"}, {"Discretization/Scheme", "consistent"}}});
}

TEST(Correction, ServesHangingNodes) {
  expect_correction(equations, true);
  expect_correction({{{"Mesh/Dimension", "3"}, {"Mesh/Refinements", "1"}}, {{"Discretization/Degree", "2"}}}, true);
}

TEST(Correction, KeepsEveryScaleWithinSinglePrecision) {
  expect_correction({{{"Mesh/Size", "1e-9"}, {"Equation/Source", "1e-60"}},
                     {{"Mesh/Size", "1e9"}, {"Equation/Source", "1e60"}},
                     {{"Equation/Diffusion", "1e-45"}},
                     {{"Equation/Diffusion", "1e45"}},
                     {{"Solver/Instructions", "portable"}},
                     {{"Solver/Precision", "double"}}});
}

TEST(Correction, DeclinesWhatItWouldGetWrong) {
  for (const Entries& entries : std::vector<Entries>{{{"Equation/Alpha", "1.5"}},
                                                     {{"Mesh/Size", "1, 30"}},
                                                     {{"Equation/Diffusion", "[1, 1000]"}},
                                                     {{"Equation/Diffusion", "x < 0.43 ? 1 : 100"}},
                                                     {{"Solver/Name", "ml"}}})
    EXPECT_FALSE(miss(entries)) << testing::PrintToString(entries);
}

}  // namespace
}  // namespace specfrac
