// The public run(), against the exact solution of finite differences for a sine.

#include <gtest/gtest.h>
#include <specfrac/driver/run.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

namespace specfrac {
namespace {

const double eigenvalue_of_the_sine = 8 * std::pow(16 * std::sin(M_PI / 32), 2);

Parameters sine_problem() {
  Parameters parameters = default_parameters();
  parameters.set("Mesh/Refinements", "4");
  parameters.set("Discretization/Scheme", "finite-difference");
  parameters.set("Equation/Alpha", "0.3");
  parameters.set("Equation/Source", "sin(pi*x)*sin(pi*y)");
  return parameters;
}

TEST(Run, GivesEveryRankTheWholeSolutionAndItsMatrices) {
  RunOptions options;
  options.keeps_matrices = true;
  const RunResult result = run(sine_problem(), options);
  ASSERT_EQ(result.frames.size(), 1);
  const FrameMesh& mesh = *result.frames[0].mesh;
  const std::vector<double>& u = result.frames[0]["u"];
  ASSERT_EQ(mesh.points.size(), 17 * 17);
  ASSERT_EQ(u.size(), 17 * 17);
  for (std::size_t i = 0; i < u.size(); ++i)
    EXPECT_NEAR(u[i] * std::pow(eigenvalue_of_the_sine, 0.3),
                std::sin(M_PI * mesh.points[i][0]) * std::sin(M_PI * mesh.points[i][1]), 1e-7);
  ASSERT_EQ(mesh.offsets.size(), 16 * 16);
  for (const std::int64_t end : mesh.offsets)
    for (const int axis : {0, 1})
      EXPECT_NEAR(mesh.points[mesh.connectivity[end - 2]][axis] - mesh.points[mesh.connectivity[end - 4]][axis],
                  1.0 / 16, 1e-14);
  EXPECT_EQ(nlohmann::json::parse(result.summary)["runs"][0]["unknowns"], 15 * 15);
  EXPECT_THROW(result.frames[0]["v"], InputError);

  const SpeciesMatrices& matrices = result.matrices.at(0);
  const CompressedRows& s = matrices.stiffness;
  ASSERT_EQ(matrices.nodes.size(), 15 * 15);
  for (std::size_t i = 0; i < matrices.nodes.size(); ++i) {
    double product = 0;
    for (std::int64_t k = s.starts[i]; k < s.starts[i + 1]; ++k)
      product += s.values[k] * u[matrices.nodes[s.columns[k]]];
    EXPECT_NEAR(product, eigenvalue_of_the_sine * matrices.mass.values[i] * u[matrices.nodes[i]], 1e-7);
  }
}

TEST(Run, KeepsToItsCommunicatorAndPrintsWhereItIsTold) {
  std::string printed;
  RunOptions options;
  options.communicator = MPI_COMM_SELF;
  options.print = [&](const std::string& line) { printed += line + '\n'; };
  Parameters parameters = sine_problem();
  parameters.set("Noise/Seed", "3");
  const RunResult result = run(parameters, options);
  EXPECT_EQ(nlohmann::json::parse(result.summary)["ranks"], 1);
  ASSERT_EQ(result.notes.size(), 1);
  EXPECT_NE(printed.find("note: " + result.notes[0]), std::string::npos);
}

TEST(Run, ThrowsOnEveryRank) {
  Parameters parameters = sine_problem();
  parameters.set("Equation/Diffusion", "0.9 - x");
  EXPECT_THROW(run(parameters), InputError);
  EXPECT_THROW(read_parameters("no-such-file.prm"), InputError);

  parameters = default_parameters();
  parameters.set("Mesh/Refinements", "2");
  parameters.set("Study/Cycles", "2");
  parameters.set("Study/Tolerance", "1e-9");
  try {
    run(parameters);
    ADD_FAILURE() << "the study cannot reach its tolerance";
  } catch (const IncompleteRun& error) {
    EXPECT_EQ(error.result().frames.size(), 2);
  }
}

}  // namespace
}  // namespace specfrac
