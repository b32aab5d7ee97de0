// The proof of a lower bound of λ1, against dense eigenvalues and closed forms.

#include "algebra/supersolution.h"

#include <gtest/gtest.h>

#include "solvers/batched_solver.h"
#include "solvers/solver_settings.h"
#include "support/assembled.h"
#include "support/reference.h"
#include "user_matrices/user_matrices.h"

namespace specfrac {
namespace {

Vector unit_load(const Pencil& pencil) { return pencil.mass_times(Vector(pencil.n_owned(), 1)); }

bool proves(const Pencil& pencil, const Vector& v, double bound) {
  return yields_supersolution(pencil, unit_load(pencil), v, bound * largest_magnitude(pencil.comm(), v));
}

/// A chain with drawn links, whose potential vanishes on a few nodes round `well`. Its ground state lives there.
Pencil chain_with_well(Dice& dice, int n, int well) {
  const Partition partition = even_partition(Communicator(), n, 0, "the chain");
  const int reach = 1 + static_cast<int>(dice.below(2));
  std::vector<Triplet> entries;
  const auto add = [&](int i, int j, double value) {
    if (partition.owns(i)) entries.push_back({i, j, value});
  };
  for (int i = 0; i < n; ++i) add(i, i, well - reach <= i && i < well + reach ? 0 : dice.uniform(5, 10));
  for (int i = 1; i < n; ++i) {
    const double link = dice.logarithmic(0.3, 1);
    add(i, i, link);
    add(i - 1, i - 1, link);
    add(i, i - 1, -link);
    add(i - 1, i, -link);
  }
  return {from_triplets(partition, entries), Vector(partition.n_owned(), 1)};
}

TEST(Supersolution, FindsAHiddenWellAndProvesNoMoreThanItsEigenvalue) {
  constexpr int n = 240;
  Dice dice(1);
  int proofs = 0;
  // Two or three ranks meet at the last three.
  for (const int well : {17, n / 3, n / 2, 2 * n / 3}) {
    for (int draw = 0; draw < 5; ++draw) {
      const Pencil pencil = chain_with_well(dice, n, well);
      const double first = DenseReference(pencil).eigenvalues()[0];
      const Vector flat(pencil.n_owned(), 1);
      for (const double excess : {1.001, 1.05, 1.3, 2.0, 10.0})
        EXPECT_FALSE(proves(pencil, flat, excess * first)) << well << " " << excess;
      proofs += proves(pencil, flat, 0.1 * first) ? 1 : 0;  // only by raising, as A 1 = 0 in the well
    }
  }
  EXPECT_GE(proofs, 10);
}

TEST(Supersolution, TakesTheLandscapeButNoVectorForTooHighABound) {
  for (const Entries& entries : {Entries{{"Mesh/Dimension", "1"}, {"Mesh/Subdivisions", "200"}},
                                 Entries{{"Boundary/Neumann", "left: 0"}, {"Equation/Diffusion", "x < 0.5 ? 100 : 1"}},
                                 Entries{{"Mesh/Simplices", "true"}, {"Discretization/Scheme", "consistent"}}}) {
    const Assembled assembled(Entries{{"Mesh/Subdivisions", "16"}, {"Mesh/Refinements", "0"}} + entries);
    const Pencil& pencil = assembled.pencil();
    const DenseReference dense(pencil);
    const double first = dense.eigenvalues()[0];
    const Vector landscape = dense.apply([](double z) { return 1 / z; }, unit_load(pencil));
    const Vector mode = dense.apply([&](double z) { return z == first ? 1 : 0; }, unit_load(pencil));
    for (const double scale : {1e-200, 1.0, 1e200}) {
      EXPECT_TRUE(proves(pencil, scaled(scale, landscape), 0.89 / largest_magnitude(pencil.comm(), landscape)));
      for (const Vector& v : {landscape, mode, scaled(-1, mode), pencil.white_noise(1)})
        EXPECT_FALSE(proves(pencil, scaled(scale, v), 1.001 * first));
    }
    for (const double value : {0.0, HUGE_VAL, std::nan("")})
      EXPECT_FALSE(yields_supersolution(pencil, unit_load(pencil), Vector(pencil.n_owned(), value), 0.75));
  }
}

TEST(Supersolution, EndsTheSolveForTheLandscapeOnlyWithAProof) {
  constexpr int cells = 256;
  const Assembled assembled({{"Mesh/Subdivisions", std::to_string(cells)},
                             {"Mesh/Refinements", "0"},
                             {"Discretization/Scheme", "finite-difference"}});
  const Pencil& pencil = assembled.pencil();
  const Vector load = unit_load(pencil);
  int iterations = 0;
  SolverSettings settings;
  settings.progress = [&](const std::string& /*line*/) { ++iterations; };
  const auto solver = make_batched_solver(pencil, assembled.system.null_space(), settings);
  RoughGoal goal{RoughGoal::Kind::landscape, 0.75};
  const Vector plain = solver->solve_roughly(load, goal);
  const int plain_iterations = std::exchange(iterations, 0);

  int refusals = 0;
  goal.suffices = [&](const Vector& /*v*/) { return ++refusals < 0; };
  Vector difference = solver->solve_roughly(load, goal);
  add_scaled(difference, -1, plain);
  EXPECT_GT(refusals, 0);
  EXPECT_EQ(std::exchange(iterations, 0), plain_iterations);
  EXPECT_LT(pencil.norm(difference), 1e-6 * pencil.norm(plain));

  std::vector<Vector> accepted;
  goal.suffices = [&](const Vector& v) {
    if (yields_supersolution(pencil, load, v, goal.size)) accepted.push_back(v);
    return !accepted.empty();
  };
  const Vector early = solver->solve_roughly(load, goal);
  ASSERT_EQ(accepted.size(), 1U);
  EXPECT_TRUE(early == accepted[0]);
  EXPECT_LE(iterations, plain_iterations);
  const double low = goal.size / largest_magnitude(pencil.comm(), early);
  const double first = 8 * std::pow(cells * std::sin(M_PI / (2 * cells)), 2);
  EXPECT_TRUE(first / 2 < low && low < first) << low;
}

}  // namespace
}  // namespace specfrac
