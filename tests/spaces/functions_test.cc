// Polynomials come through point sampling and hanging nodes unchanged.

#include <gtest/gtest.h>

#include "spaces/norms.h"
#include "spaces/point_sampler.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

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
  Log log(false);
  const Entries data{{"Boundary/Neumann", "all: 0"}, {"Equation/Source", "1 + x - 2*y + z"}};
  Case problem(Communicator(), parameters_from(GetParam() + data), log);
  problem.domain.set_use({false, true, false});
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
