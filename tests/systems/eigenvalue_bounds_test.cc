// The bound of λ1 from the size of the domain, against dense eigenvalues.

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "support/random_problem.h"

namespace specfrac {
namespace {

const Entries fine_triangles{{"Mesh/Simplices", "true"}, {"Mesh/Subdivisions", "12"}, {"Mesh/Refinements", "0"}};

double first_eigenvalue(const Assembled& assembled) { return DenseReference(assembled.pencil()).eigenvalues()[0]; }

/// Flat, graded, obtuse and very coarse cells, with a constant diffusion that may be turned against the axes.
Entries draw_linear_simplices(Dice& dice, const std::string& mesh_file) {
  for (;;) {
    Entries entries = draw_problem(dice, dice.logarithmic(16, 200), mesh_file);
    if (entries.count("Mesh/File") == 0 &&
        (entries.count("Mesh/Simplices") == 0 || entries["Mesh/Simplices"] != "true"))
      continue;
    for (const char* kind : {"Dirichlet", "Neumann", "Robin", "Periodic"}) entries.erase(cat("Boundary/", kind));
    std::string& diffusion = entries["Equation/Diffusion"];
    const std::size_t tensor = diffusion.find('[');
    diffusion = tensor == std::string::npos ? cat(dice.logarithmic(1e-6, 1e6)) : diffusion.substr(tensor);
    return entries;
  }
}

TEST(EigenvalueFloor, LiesBelowTheFirstEigenvalue) {
  const std::string mesh_file = cat(testing::TempDir(), "specfrac-floor-", getpid(), ".msh");
  int bounded = 0;
  for (unsigned int seed = 0; seed < 60; ++seed) {
    Dice dice(seed);
    const Assembled assembled(draw_linear_simplices(dice, mesh_file));
    EXPECT_LE(assembled.pencil().eigenvalue_floor, first_eigenvalue(assembled)) << "draw " << seed;
    if (assembled.pencil().eigenvalue_floor > 0) ++bounded;
  }
  std::filesystem::remove(mesh_file);
  EXPECT_GE(bounded, 30);
}

TEST(EigenvalueFloor, IsCloseOnABox) {
  for (const Entries& entries : std::vector<Entries>{
           {},
           {{"Discretization/Scheme", "consistent"}},
           {{"Mesh/Size", "3, 2"}, {"Equation/Diffusion", "[5, 2]"}, {"Equation/Potential", "30"}},
           {{"Mesh/Dimension", "3"}, {"Mesh/Subdivisions", "8"}, {"Discretization/Scheme", "consistent"}}}) {
    const Assembled assembled(fine_triangles + entries);
    const double share = assembled.pencil().eigenvalue_floor / first_eigenvalue(assembled);
    EXPECT_TRUE(0.8 < share && share <= 1) << share;
  }
}

TEST(EigenvalueFloor, IsZeroWhereTheBoxProvesNothing) {
  for (const Entries& entries : std::vector<Entries>{{{"Boundary/Neumann", "1: 0"}},
                                                     {{"Boundary/Robin", "all: 0.1, 0"}},
                                                     {{"Boundary/Periodic", "x"}},
                                                     {{"Equation/Diffusion", "x < 0.1 ? 1 : 1e-3"}},
                                                     {{"Equation/Diffusion", "[1, 2; 2, 5]"}},
                                                     {{"Equation/Potential", "-10 * x"}}})
    EXPECT_EQ(Assembled(fine_triangles + entries).pencil().eigenvalue_floor, 0) << entries.begin()->second;
}

}  // namespace

}  // namespace specfrac
