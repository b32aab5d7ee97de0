// Functions of the operator against dense eigendecompositions, for every solver, method and kind of mesh.

#include <gtest/gtest.h>
#include <algorithm>

#include "multigrid/kernels/processor.h"
#include "support/assembled.h"
#include "support/reference.h"

namespace specfrac {
namespace {

const Entries rough{{"Equation/Source", "sign(x - 0.3) + y + 1"}, {"Equation/Diffusion", "1 + x^2"}};
const Entries square = rough + Entries{{"Mesh/Refinements", "4"}};
const Entries cube = rough + Entries{{"Mesh/Dimension", "3"}, {"Mesh/Subdivisions", "6"}};
const Entries triangles = square + Entries{{"Mesh/Simplices", "true"}};

/// Solves with the given entries changed, and checks the promise of the tolerance and the bounds of the spectrum.
void expect_promise(const Assembled& assembled, const DenseReference& dense, double alpha, double q,
                    const Entries& entries) {
  Parameters parameters = assembled.problem.parameters;
  parameters.set("Solver/Name", "batched");
  std::string trace = cat("alpha ", alpha, ", q ", q);
  for (const auto& [path, value] : entries) {
    parameters.set(path, value);
    trace += cat(", ", path, " ", value);
  }
  SCOPED_TRACE(trace);
  const double tolerance = parameters.real("Method/Tolerance");
  EllipticOperator a(assembled.pencil(), assembled.system.null_space(),
                     SolverSettings::read(parameters, assembled.pencil().comm()));
  OperatorFunction inverse(a, MethodChoice::read_all(parameters)[0], SpectralFunction::inverse_power(alpha, q),
                           tolerance, Promise::of_data);
  const double first = dense.eigenvalues()[assembled.system.null_space().dimension()];
  for (const Vector& load : {assembled.system.source_load(0), assembled.system.noise_load(1)}) {
    const Vector exact = dense.apply([&](double z) { return z + q > 0 ? 1 / (std::pow(z, alpha) + q) : 0; }, load);
    Vector error = inverse.solve(load);
    add_scaled(error, -1, exact);
    // With a null space this asks for more than is promised, so it must leave room for the rounding of the constant.
    const double rounding = first > dense.eigenvalues()[0] ? 1e-12 * assembled.norm(exact) : 0;
    EXPECT_LE(assembled.norm(error),
              tolerance * assembled.pencil().load_norm(load) / (std::pow(first, alpha) + q) + rounding);
  }
  const Spectrum& spectrum = a.spectrum();
  EXPECT_TRUE(spectrum.low <= first && first <= spectrum.first_above && first < 2 * spectrum.low);
  EXPECT_GE(spectrum.high, dense.eigenvalues().back());
}

/// Those of the list that work on any matrix.
std::vector<std::string> general_solvers(const Assembled& assembled) {
  std::vector<std::string> names = assembled.problem.parameters.entry("Solver/Name").rule.choices;
  for (const SolverKind* kind : {&automatic_solver, &transform_solver})
    names.erase(std::find(names.begin(), names.end(), kind->name));
  return names;
}

class SmallMesh : public testing::TestWithParam<Entries> {};

TEST_P(SmallMesh, AllSolversMatchTheEigendecomposition) {
  const Assembled assembled(GetParam());
  const DenseReference dense(assembled.pencil());
  for (const std::string& solver : general_solvers(assembled))
    for (const auto& [alpha, q] : {std::pair{0.13, 0.0}, {0.5, 40.0}, {0.9, 0.0}, {1.0, 0.0}})
      expect_promise(assembled, dense, alpha, q, {{"Solver/Name", solver}});
  expect_promise(assembled, dense, 0.4, 0, {{"Method/Tolerance", "1e-3"}});
  expect_promise(assembled, dense, 1.6, 30, {});
}

INSTANTIATE_TEST_SUITE_P(
    EveryKind, SmallMesh,
    testing::Values(rough + Entries{{"Mesh/Dimension", "1"}, {"Mesh/Refinements", "6"}}, square, triangles, cube,
                    cube + Entries{{"Mesh/Simplices", "true"}}, Entries{{"Mesh/Refinements", "1"}},
                    square + Entries{{"Discretization/Scheme", "finite-difference"}, {"Mesh/Grading", "2"}},
                    cube + Entries{{"Discretization/Scheme", "finite-difference"}, {"Boundary/Periodic", "y"}},
                    square + Entries{{"Discretization/Scheme", "consistent"}},
                    triangles + Entries{{"Discretization/Scheme", "consistent"},
                                        {"Discretization/Degree", "2"},
                                        {"Mesh/Refinements", "3"}},
                    square + Entries{{"Discretization/Degree", "4"}, {"Mesh/Refinements", "2"}},
                    square + Entries{{"Boundary/Neumann", "all: 0"}},
                    rough + Entries{{"Mesh/Shape", "sphere"}, {"Mesh/Refinements", "2"}},
                    square + Entries{{"Equation/Potential", "-15"}}, square + Entries{{"Mesh/Size", "1, 0.01"}},
                    square + Entries{{"Equation/Diffusion", "abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 ? 1e4 : 1"}},
                    square + Entries{{"Mesh/Size", "1e-6"}},
                    square + Entries{{"Mesh/Size", "1e6"}, {"Equation/Diffusion", "1"}}));

TEST(FractionalInverse, ServesEveryExponent) {
  for (const Entries& entries : {triangles, square + Entries{{"Boundary/Periodic", "x, y"}}}) {
    const Assembled assembled(entries);
    const DenseReference dense(assembled.pencil());
    for (const double alpha : {1 - 1e-9, 1 + 1e-9, 1.5, 2.0, 2.7, 6.2})
      for (const double q : {0.0, 1.0, 1e4}) expect_promise(assembled, dense, alpha, q, {});
  }
}

TEST(FractionalInverse, ServesEveryMethod) {
  const Assembled assembled({{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "2"}, {"Equation/Source", "x > 0.1"}});
  const DenseReference dense(assembled.pencil());
  std::vector<std::string> names = method_names();
  names.emplace_back("spectral");
  for (const std::string& name : names)
    for (const double q : {0.0, 3.0})
      for (const char* reduces : {"true", "false"})
        expect_promise(assembled, dense, 0.35, q,
                       {{"Method/Name", name}, {"Method/Tolerance", "1e-6"}, {"Solver/Reduce", reduces}});
  expect_promise(assembled, dense, 0.35, 0, {{"Method/Name", "pseudo-parabolic"}, {"Method/Stepwise", "true"}});
  for (const std::string& solver : general_solvers(assembled))
    expect_promise(assembled, dense, 0.25, 0, {{"Method/Interval", "half-line"}, {"Solver/Name", solver}});
}

TEST(BatchedSolver, EveryInstructionSetAndPrecisionIsRight) {
  for (const Entries& entries : {square, square + Entries{{"Discretization/Scheme", "consistent"}}}) {
    const Assembled assembled(entries);
    const DenseReference dense(assembled.pencil());
    for (const Instructions instructions : available_instructions())
      for (const char* precision : {"single", "double"})
        for (const char* tolerance : {"1e-2", "1e-5", "1e-12"})  // for 4, 8 and 16 lanes
          expect_promise(assembled, dense, 0.3, 0,
                         {{"Solver/Instructions", name_of(instructions, instruction_sets)},
                          {"Solver/Precision", precision},
                          {"Method/Tolerance", tolerance}});
  }
}

TEST(GroupedSolver, SharesOutTheShifts) {
  for (const Entries& entries :
       {triangles, square + Entries{{"Discretization/Scheme", "consistent"}, {"Boundary/Neumann", "all: 0"}}}) {
    const Assembled assembled(entries);
    const DenseReference dense(assembled.pencil());
    for (const std::string& solver : general_solvers(assembled))
      for (const double alpha : {0.3, 1.0})
        expect_promise(assembled, dense, alpha, 1,
                       {{"Solver/Groups", cat(Communicator().size())}, {"Solver/Name", solver}});
  }
}

/// The 5 kinds of axis in every mix, with one or two cells and with counts that FFTW likes or dislikes.
TEST(Transform, MatchesTheEigendecompositionOnDrawnBoxes) {
  for (unsigned int seed = 0; seed < 90; ++seed) {
    Dice dice(seed);
    const std::size_t dimension = 1 + seed % 3;
    std::array<std::vector<std::string>, 5> lists;
    auto& [cells, sizes, diffusion, neumann, periodic] = lists;
    for (std::size_t d = 0; d < dimension; ++d) {
      const std::size_t kind = dice.below(5);
      cells.push_back(cat((kind == 0 ? 2 : 1) + dice.below(std::array{70, 14, 6}[dimension - 1])));
      sizes.push_back(cat(dice.logarithmic(0.3, 3)));
      diffusion.push_back(cat(dice.logarithmic(0.3, 3)));
      for (std::size_t end = 0; end < 2; ++end)
        if ((kind >> end & 1U) == 1) neumann.push_back(cat(2 * d + end, ": 0"));
      if (kind == 4) periodic.emplace_back(1, "xyz"[d]);
    }
    const Entries entries{{"Mesh/Dimension", cat(dimension)},
                          {"Mesh/Subdivisions", join(cells)},
                          {"Mesh/Size", join(sizes)},
                          {"Discretization/Scheme", discretizations[seed / 3 % 3].name},
                          {"Equation/Diffusion", "[" + join(diffusion) + "]"},
                          {"Equation/Potential", dice.below(3) == 0 ? "2.5" : "0"},
                          {"Equation/Source", "sign(x - 0.29) + y + 2"},
                          {"Boundary/Neumann", join(neumann, "; ")},
                          {"Boundary/Periodic", join(periodic)}};
    SCOPED_TRACE(testing::PrintToString(entries));
    const Assembled assembled(entries);
    if (assembled.pencil().partition().size() == assembled.system.null_space().dimension()) continue;
    const DenseReference dense(assembled.pencil());
    const Entries transform{{"Solver/Name", "transform"}};
    expect_promise(assembled, dense, dice.uniform(0.05, 1), 0, transform);
    expect_promise(assembled, dense, dice.uniform(1, 2.5), 3.0 * (seed % 2), transform);
    expect_promise(assembled, dense, dice.uniform(0.05, 1), 2,
                   transform + Entries{{"Method/Name", "spectral"}, {"Method/Tolerance", "1e-11"}});

    EllipticOperator a(assembled.pencil(), assembled.system.null_space(), {});
    const Vector load = assembled.system.noise_load(2);
    EXPECT_NEAR(a.apply({1, {}}, load, 1).data_norm / assembled.pencil().load_norm(load), 1, 1e-12);
    EXPECT_EQ(a.take_iterations(), 0);
    EXPECT_NEAR(a.spectrum().low / dense.eigenvalues()[assembled.system.null_space().dimension()], 1, 1e-9);
    EXPECT_NEAR(a.spectrum().high / dense.eigenvalues().back(), 1, 1e-9);
  }
}

TEST(FractionalPower, MatchesTheEigendecomposition) {
  const Assembled assembled(triangles + Entries{{"Boundary/Neumann", "all: 0"}});
  const DenseReference dense(assembled.pencil());
  EllipticOperator a(assembled.pencil(), assembled.system.null_space(), {});
  const Vector load = assembled.system.source_load(0);
  for (const double alpha : {0.1, 0.8, 1.0, 1.4}) {
    const Vector exact = dense.apply([&](double z) { return std::pow(z, alpha); }, load);
    Vector error =
        OperatorFunction(a, assembled.problem.numerics.method, SpectralFunction::power(alpha), 1e-8, Promise::of_data)
            .power_of(assembled.pencil().solve_mass(load));
    add_scaled(error, -1, exact);
    EXPECT_LE(assembled.norm(error), 1e-8 * assembled.norm(exact)) << alpha;
  }
}

}  // namespace
}  // namespace specfrac
