#include <gtest/gtest.h>

#include "discretization/box_solution.h"
#include "discretization/norms.h"
#include "discretization/point_sampler.h"
#include "specfrac/base/error.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

TEST(Expression, ReadsFormulasAsPeopleWriteThem) {
  const Scope scope{{{"D", 3}}, {}, {}};
  for (const auto& [text, value] : std::map<std::string, double>{{"-x^2", -4},
                                                                 {"x**3", 8},
                                                                 {"2^3^2", 512},
                                                                 {"SIN (PI/2)", 1},
                                                                 {"log(exp(y))", 3},
                                                                 {"if(x > 1 & y < 4, D, 0)", 3},
                                                                 {"1/4", 0.25},
                                                                 {"x >= 2 ? t : 0", 5},
                                                                 {"1E-1", 0.1},
                                                                 {"mod(-1, 3)", 2}})
    EXPECT_NEAR(Expression(text, scope, "")({2, 3, 0}, 5), value, 1e-14) << text;
  for (const char* text : {"x = 1", "2 x", "sin(", "d", "1/0", "", "T"})
    EXPECT_THROW(Expression(text, scope, ""), InputError) << text;
}

TEST(BoxSolution, MatchesClosedForms) {
  for (const double x : {1e-7, 0.01, 0.3, 0.5, 0.9}) {
    EXPECT_NEAR(box_constant_solution(1, &x, 1), x * (1 - x) / 2, 1e-10);
    EXPECT_NEAR(box_constant_solution(2, &x, 1), x * (1 - 2 * x * x + x * x * x) / 24, 1e-10);
  }
  const Point centre{0.5, 0.5, 0.5};
  EXPECT_NEAR(box_constant_solution(0.5, centre.data(), 1), 4 * 0.915965594177219 / (M_PI * M_PI),
              1e-10);  // Catalan's constant
  EXPECT_NEAR(box_constant_solution(1, centre.data(), 2), 0.0736713532815, 1e-10);
  const Point quarter{0.25, 0.75, 0};
  EXPECT_NEAR(box_checkerboard_solution(1, quarter.data(), 2), -0.0736713532815 / 4, 1e-10);
}

TEST(PointSampler, ReproducesPolynomials) {
  for (const char* simplices : {"false", "true"}) {
    const Assembled assembled({{"Mesh/Refinements", "2"},
                               {"Mesh/Dimension", "3"},
                               {"Mesh/Simplices", simplices},
                               {"Discretization/Scheme", "consistent"},
                               {"Discretization/Degree", "2"},
                               {"Equation/Source", "x*y - z^2"}});
    const Space& space = *assembled.space;
    const std::vector<Point> points{{0, 0, 0}, {0.31, 0.77, 0.5}, {1, 0.2, 0.9}, {3, 0, 0}};
    const PointSampler sampler(space.comm(), space.cells(), space.nodes().points, points);
    const Vector values = sampler(interpolate(space, assembled.problem.equation.species[0].source, 0));
    for (int p = 0; p < 3; ++p)
      EXPECT_NEAR(values[p], points[p][0] * points[p][1] - points[p][2] * points[p][2], 1e-12);
    EXPECT_GT(sampler.distance(3), 1);
  }
}

class HangingNodes : public testing::TestWithParam<Entries> {};

TEST_P(HangingNodes, KeepThePositiveMassAndLinearFunctions) {
  Assembled start(GetParam() + Entries{{"Boundary/Neumann", "all: 0"}, {"Equation/Source", "1 + x - 2*y + z"}});
  Case& problem = start.problem;
  for (int cycle = 0; cycle < 3; ++cycle) {
    const std::unique_ptr<Space> space = problem.domain.space();
    std::vector<Mark> marks(space->cells().size(), Mark::keep);
    for (int c = 0; c < space->cells().size(); ++c)
      if (norm(space->nodes().points[*space->cells().nodes_of(c)] - Point{0.3, 0.2, 0}) < 0.4) marks[c] = Mark::refine;
    problem.domain.adapt(marks);
  }
  const std::unique_ptr<Space> space = problem.domain.space();
  const Species& species = problem.equation.species[0];
  const System system(*space, species, problem.equation);
  EXPECT_TRUE(space->comm().any(!space->nodes().hanging.empty()));
  EXPECT_FALSE(system.pencil().sparse_mass);
  EXPECT_NEAR(sum(space->comm(), system.pencil().mass), measure_of(*space), 1e-12);
  EXPECT_EQ(system.null_space().dimension(), 1);
  const Vector conforming = system.unknowns().to_nodes(system.unknowns().pick(interpolate(*space, species.source, 0)));
  EXPECT_LT(error_of(*space, conforming, &species.source, 0).linf, 1e-12);
}

INSTANTIATE_TEST_SUITE_P(
    EveryKind, HangingNodes,
    testing::Values(Entries{{"Mesh/Refinements", "2"}}, Entries{{"Mesh/Refinements", "2"}, {"Mesh/Simplices", "true"}},
                    Entries{{"Mesh/Refinements", "2"}, {"Discretization/Degree", "4"}},
                    Entries{{"Mesh/Refinements", "1"}, {"Mesh/Dimension", "3"}, {"Discretization/Degree", "2"}},
                    Entries{{"Mesh/Shape", "ball"}, {"Mesh/Dimension", "3"}}));

}  // namespace
}  // namespace specfrac
