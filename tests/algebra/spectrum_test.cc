// The spectral bounds and the null space, against closed forms.

#include <gtest/gtest.h>

#include "algebra/spectrum.h"
#include "solvers/batched_solver.h"
#include "solvers/solver_settings.h"
#include "support/assembled.h"
#include "user_matrices/user_matrices.h"

namespace specfrac {
namespace {

/// Second differences on a path with 0 beyond its ends, or with free ends.
Pencil path(int n, bool has_free_ends) {
  const Partition partition = even_partition(Communicator(), n, 0, "the path");
  std::vector<Triplet> entries;
  for (GlobalIndex i = partition.first(); partition.owns(i); ++i) {
    for (const GlobalIndex j : {i - 1, i + 1}) {
      const bool is_inside = j >= 0 && j < n;
      if (is_inside) entries.push_back({i, j, -1});
      if (is_inside || !has_free_ends) entries.push_back({i, i, 1});
    }
  }
  return {from_triplets(partition, entries), Vector(partition.n_owned(), 1)};
}

TEST(Spectrum, EnclosesTheEigenvaluesOfAPath) {
  constexpr int n = 40;
  for (const bool has_free_ends : {false, true}) {
    const Pencil pencil = path(n, has_free_ends);
    const NullSpace null_space(pencil);
    ASSERT_EQ(null_space.dimension(), has_free_ends ? 1 : 0);
    const DenseReference dense(pencil);
    const auto solve = [&](const Vector& load, const RoughGoal& /*goal*/) {
      return dense.apply([](double z) { return z > 0 ? 1 / z : 0; }, load);
    };
    const Spectrum spectrum = bound_spectrum(pencil, null_space, solve, true);
    const double first = 2 - 2 * std::cos(M_PI / (has_free_ends ? n : n + 1));
    EXPECT_TRUE(first / 2 < spectrum.low && spectrum.low <= first);
    EXPECT_TRUE(first <= spectrum.first_above && spectrum.first_above < 1.02 * first);
    EXPECT_TRUE(4 - first <= spectrum.high && spectrum.high < 4.001);
  }
}

TEST(Spectrum, EndsJustAboveTheGreatestEigenvalueOfABox) {
  for (const char* dimension : {"1", "2", "3"}) {
    for (const char* scheme : {"lumped", "consistent"}) {
      for (const Entries& sides : {Entries{}, Entries{{"Boundary/Neumann", "left: 0; right: 0"}},
                                   Entries{{"Boundary/Periodic", "x"}, {"Equation/Potential", "30"}}}) {
        const Assembled assembled(sides + Entries{{"Mesh/Dimension", dimension},
                                                  {"Mesh/Subdivisions", "5"},
                                                  {"Mesh/Refinements", "0"},
                                                  {"Discretization/Scheme", scheme}});
        const DenseReference dense(assembled.pencil());
        const auto solve = [&](const Vector& load, const RoughGoal& /*goal*/) {
          return dense.apply([](double z) { return z > 0 ? 1 / z : 0; }, load);
        };
        const double high = bound_spectrum(assembled.pencil(), assembled.system.null_space(), solve, false).high;
        const double greatest = dense.eigenvalues().back();
        EXPECT_TRUE(greatest <= high && high < 1.03 * greatest) << dimension << scheme << " " << high / greatest;
      }
    }
  }
}

TEST(Spectrum, SolvesNoMoreThanTheDomainRequires) {
  using Kind = RoughGoal::Kind;
  struct Example {
    Entries entries;
    double first;  ///< of the continuous problem, which these meshes approach to 0.2%
    std::vector<Kind> solves;
  };
  const Entries triangles{{"Mesh/Simplices", "true"}};
  const double of_square = 2 * M_PI * M_PI;
  for (const Example& example :
       {Example{{}, of_square, {}}, Example{triangles, of_square, {Kind::one_step}},
        Example{triangles + Entries{{"Boundary/Neumann", "1: 0"}}, 1.25 * M_PI * M_PI, {Kind::landscape}},
        Example{triangles + Entries{{"Mesh/Shape", "l-shape"}}, 9.6397238, {Kind::one_step}},
        Example{triangles + Entries{{"Equation/Potential", "x < 2 ? 100 : 0"}},
                of_square + 100,
                {Kind::one_step, Kind::landscape}}}) {
    const Assembled assembled(example.entries + Entries{{"Mesh/Subdivisions", "80"}, {"Mesh/Refinements", "0"}});
    const NullSpace& null_space = assembled.system.null_space();
    const auto solver = make_batched_solver(assembled.pencil(), null_space, {});
    std::vector<Kind> solves;
    const auto solve = [&](const Vector& load, const RoughGoal& goal) {
      solves.push_back(goal.kind);
      return solver->solve_roughly(load, goal);
    };
    const Spectrum spectrum = bound_spectrum(assembled.pencil(), null_space, solve, false);
    EXPECT_EQ(solves, example.solves);
    EXPECT_TRUE(0.4 * example.first < spectrum.low && spectrum.low < 0.998 * example.first) << spectrum.low;
    EXPECT_TRUE(0.998 * example.first < spectrum.first_above && spectrum.first_above < 2 * example.first)
        << spectrum.first_above;
  }
}

}  // namespace

}  // namespace specfrac
