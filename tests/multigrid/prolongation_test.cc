// The properties of a coarse level that multigrid's convergence rests on.

#include <gtest/gtest.h>

#include <set>

#include "multigrid/aggregates.h"
#include "multigrid/galerkin.h"
#include "multigrid/prolongation.h"
#include "support/assembled.h"
#include "support/reference.h"

namespace specfrac {
namespace {

Strength strength_of(const SparseMatrix& stiffness) {
  const SparseRows& rows = stiffness.rows;
  Vector thresholds;
  for (int i = 0; i < rows.size(); ++i) {
    Extremes extremes;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      if (rows.column[k] != i) extremes.add(rows.value[k]);
    thresholds.push_back(extremes.threshold(Coarsening::quick));
  }
  return {stiffness.columns.with_ghosts(thresholds), {}};
}

TEST(Prolongation, CoarsensAndReproducesConstants) {
  for (const char* simplices : {"false", "true"}) {
    const Assembled assembled({{"Mesh/Refinements", "5"},
                               {"Mesh/Simplices", simplices},
                               {"Boundary/Neumann", "all: 0"},
                               {"Equation/Diffusion", "x < 0.4 ? 1e3 : 1"}});
    const SparseMatrix& stiffness = assembled.pencil().stiffness();
    const SparseMatrix p =
        smoothed_prolongation(stiffness, assembled.pencil().row_sums, strength_of(stiffness), Coarsening::quick).matrix;
    EXPECT_LT(3 * p.columns.partition().size(), assembled.pencil().partition().size());
    const Vector image = p * Vector(p.columns.n_owned(), 1);
    EXPECT_EQ(image.size(), assembled.pencil().stiffness().columns.n_local());
    for (const double value : image) EXPECT_NEAR(value, 1, 1e-12);
  }
}

TEST(Aggregates, TakeEveryNodeAndCrossNoJump) {
  const Assembled assembled(
      {{"Mesh/Refinements", "5"}, {"Mesh/Simplices", "true"}, {"Equation/Diffusion", "x < 0.5 ? 1e6 : 1"}});
  const SparseMatrix& stiffness = assembled.pencil().stiffness();
  const Aggregates aggregates = aggregate(stiffness.rows, strength_of(stiffness));
  const Vector diagonal = stiffness.diagonal();
  std::map<int, std::set<bool>> sides;
  for (int i = 0; i < stiffness.rows.size(); ++i) sides[aggregates.of_node[i]].insert(diagonal[i] > 1e3);
  EXPECT_EQ(sides.size(), aggregates.count);
  EXPECT_LT(3 * aggregates.count, stiffness.rows.size());
  for (const auto& [number, sides_met] : sides) {
    EXPECT_TRUE(0 <= number && number < aggregates.count) << number;
    EXPECT_EQ(sides_met.size(), 1) << number;
  }
}

TEST(GalerkinProduct, KeepsTheEnergyOfCoarseFunctions) {
  for (const char* dimension : {"2", "3"}) {
    const Assembled assembled({{"Mesh/Dimension", dimension},
                               {"Mesh/Refinements", "4"},
                               {"Mesh/Simplices", "true"},
                               {"Mesh/Grading", "1.5"},
                               {"Equation/Diffusion", "1 + 30 * x * y"}});
    const Communicator& comm = assembled.pencil().comm();
    const SparseMatrix& stiffness = assembled.pencil().stiffness();
    const SparseMatrix p =
        smoothed_prolongation(stiffness, assembled.pencil().row_sums, strength_of(stiffness), Coarsening::quick).matrix;
    std::vector<Rows<float>> transfers;
    const SparseMatrix coarse =
        galerkin_product(stiffness.rows, stiffness.diagonal(), p, 1, Ranges(stiffness.rows.size(), 1), transfers);

    Dice dice(comm.rank());
    const auto draw = [&] {
      Vector v(p.columns.n_owned());
      for (double& value : v) value = dice.uniform(-1, 1);
      return v;
    };
    const auto prolonged = [&](const Vector& v) {
      Vector fine = p * v;
      fine.resize(stiffness.rows.size());
      return fine;
    };
    const Vector x = draw();
    const Vector y = draw();
    EXPECT_NEAR(dot(comm, x, coarse * y), dot(comm, prolonged(x), stiffness * prolonged(y)),
                1e-13 * dot(comm, x, coarse * x));
  }
}

}  // namespace

}  // namespace specfrac
