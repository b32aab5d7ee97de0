// Both promises of Method/Tolerance, and the reported bound, on problems drawn at random.
// SPECFRAC_DRAWS sets their number, and SPECFRAC_FIRST_DRAW the seed of the first.

#include <gtest/gtest.h>
#include <unistd.h>
#include <algorithm>

#include <filesystem>
#include <iostream>

#include "specfrac/base/error.h"
#include "steady/steady.h"
#include "support/precise_reference.h"
#include "support/random_problem.h"

namespace specfrac {
namespace {

unsigned int setting(const char* name, unsigned int otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoul(text) : otherwise;
}

struct Truth {
  Vector u;      ///< at the unknowns
  double scale;  ///< what the first promise allows at a tolerance of 1
};

struct Tally {
  int kept = 0;
  int noted = 0;  ///< where rounding forbade a promise, and the run said so
  int refused = 0;
  int broken = 0;
  std::array<double, 3> worst{};  ///< error over the first promise, over the second, and over the reported bound
};

/// Removes the source's mean where the problem needs that, and at times to hide the first mode from it.
Entries balanced(Entries entries, Dice& dice) {
  const Assembled first(entries);
  const bool needs_balance = first.system.null_space().dimension() > 0 && entries["Equation/Reaction"] == "0";
  if (dice.below(4) > 0 && !needs_balance) return entries;
  const Pencil& pencil = first.pencil();
  const double mean = sum(pencil.comm(), first.system.source_load(0)) /
                      sum(pencil.comm(), pencil.mass_times(Vector(pencil.n_owned(), 1)));
  entries["Equation/Source"] += " - " + all_digits(mean);
  return entries;
}

/// u = w + (A^α + q)⁻¹ (f − q w), given the inverses of A and of A^α + q.
template <typename Lift, typename Solve>
Truth solve_with(const Assembled& assembled, const Lift& lift, const Solve& solve, double least_value) {
  const System& system = assembled.system;
  const double q = assembled.problem.equation.species[0].reaction;
  Vector load = system.source_load(0);
  Vector w(load.size(), 0);
  if (system.has_boundary_data()) {
    w = lift(scaled(-1, system.stiffness_load(system.dirichlet_values(0))));
    add_scaled(load, -q, system.load_of(system.dirichlet_values(0)));
    add_scaled(load, -q, assembled.pencil().mass_times(w));
  }
  Truth truth{solve(load), assembled.pencil().load_norm(load) / least_value + assembled.norm(w)};
  add_scaled(truth.u, 1, w);
  return truth;
}

Truth by_eigendecomposition(const Assembled& assembled) {
  const Species& species = assembled.problem.equation.species[0];
  const PreciseEigenbasis basis(assembled.pencil());
  const auto inverse = [&](double alpha, double q) {
    return [&basis, alpha, q](const Vector& load) {
      return basis.apply([&](long double z) { return z + q > 0 ? 1 / (std::pow(z, alpha) + q) : 0; }, load);
    };
  };
  return solve_with(assembled, inverse(1, 0), inverse(species.alpha, species.reaction),
                    std::pow(basis.first_eigenvalue(), species.alpha) + species.reaction);
}

/// For α = 1. Inverse iteration comes from above, so the scale is a little too strict, if anything.
Truth by_factorisation(const Assembled& assembled) {
  const Pencil& pencil = assembled.pencil();
  const double q = assembled.problem.equation.species[0].reaction;
  Vector mode = pencil.white_noise(1);
  double least_value = 0;
  for (int step = 0; step < 4; ++step) {
    assembled.system.null_space().remove_from_function(mode);
    mode = solve_precisely(pencil, q, pencil.mass_times(scaled(1 / pencil.norm(mode), mode)));
    least_value = 1 / pencil.norm(mode);
  }
  // Elimination would amplify its rounding by 1/q in the constant, which is known.
  const auto solve = [&](const Vector& load) {
    Vector u = solve_precisely(pencil, q, load);
    assembled.system.null_space().remove_from_function(u);
    if (q > 0) add_scaled(u, 1 / q, assembled.system.null_space().mean_of_load(load));
    return u;
  };
  return solve_with(
      assembled, [&](const Vector& load) { return solve_precisely(pencil, 0, load); }, solve, least_value);
}

void check(const Entries& entries, Truth (*reference)(const Assembled&), Tally& tally) {
  Assembled assembled(entries);
  Numerics numerics = assembled.problem.numerics;
  bool blames_rounding = false;
  numerics.solver.note = [&](const std::string& note) { blames_rounding |= note.rfind("rounding", 0) == 0; };
  Solution solution;
  try {
    solution = SteadyProblem(assembled.problem, *assembled.space, numerics, assembled.log).solve();
  } catch (const ComputationError& error) {
    ++tally.refused;
    EXPECT_NE(std::string(error.what()).find("rounding leaves u"), std::string::npos) << error.what();
    return;
  }
  const Truth truth = reference(assembled);
  Vector exact = assembled.system.unknowns().to_nodes(truth.u);
  add_scaled(exact, 1, assembled.system.dirichlet_values(0));
  const double size = std::max(assembled.norm(truth.u), statistics_of(*assembled.space, exact).l2);
  Vector difference = assembled.system.unknowns().pick(solution.values[0]);
  add_scaled(difference, -1, truth.u);
  const double error = std::max(0.0, assembled.norm(difference) - 2e-15 * size);  // both are stored in double

  const std::array ratios{blames_rounding ? 0 : error / (numerics.tolerance * truth.scale),
                          blames_rounding ? 0 : error / (10 * numerics.tolerance * size),
                          error / (solution.run.species[0].solve.error_bound->relative * size + 1e-300)};
  EXPECT_LE(ratios[0], 1) << "the promise relative to ‖f‖";
  EXPECT_LE(ratios[1], 1) << "the promise relative to ‖u‖";
  EXPECT_LE(ratios[2], 1) << "the reported bound " << solution.run.species[0].solve.error_bound->relative;
  for (std::size_t i = 0; i < ratios.size(); ++i) tally.worst[i] = std::max(tally.worst[i], ratios[i]);
  ++(*std::max_element(ratios.begin(), ratios.end()) > 1 ? tally.broken : blames_rounding ? tally.noted : tally.kept);
}

template <typename Draw>
void check_draws(unsigned int count, const Draw& draw, Truth (*reference)(const Assembled&)) {
  const std::string mesh_file = cat(testing::TempDir(), "specfrac-promises-", getpid(), ".msh");
  const unsigned int first = setting("SPECFRAC_FIRST_DRAW", 0);
  Tally tally;
  for (unsigned int seed = first; seed < first + count; ++seed) {
    Dice dice(seed);
    const Entries entries = balanced(draw(dice, mesh_file), dice);
    std::string trace = cat("draw ", seed, ":");
    for (const auto& [path, value] : entries) trace += cat(" --set '", path, "=", value, "'");
    SCOPED_TRACE(trace);
    check(entries, reference, tally);
  }
  std::filesystem::remove(mesh_file);
  EXPECT_LE(tally.noted + tally.refused, 1 + count / 10) << "rounding must stay a rare excuse";
  if (Communicator().is_root())
    std::cout << count << " draws: " << tally.kept << " kept both promises, " << tally.noted << " noted rounding, "
              << tally.refused << " were refused, " << tally.broken << " broke one. The worst errors were "
              << tally.worst[0] << " and " << tally.worst[1] << " of the promises, and " << tally.worst[2]
              << " of the reported bound.\n";
}

TEST(Promises, HoldAgainstTheEigendecomposition) {
  if (Communicator().size() > 2) GTEST_SKIP() << "every rank decomposes the whole matrix";
  const auto draw = [](Dice& dice, const std::string& mesh_file) {
    Entries entries = draw_problem(dice, dice.logarithmic(80, 350), mesh_file);
    entries["Solver/Name"] = "batched";
    return entries;
  };
  check_draws(setting("SPECFRAC_DRAWS", 100), draw, by_eigendecomposition);
}

/// On flat cells the rounded S of the reference is less exact than the transform, so test_transform.py has those.
TEST(Promises, HoldForTheTransform) {
  if (Communicator().size() > 2) GTEST_SKIP() << "every rank decomposes the whole matrix";
  const auto draw = [](Dice& dice, const std::string& mesh_file) {
    for (;;) {
      Entries entries = draw_problem(dice, dice.logarithmic(40, 150), mesh_file);
      if (entries.count("Boundary/Robin") > 0 || entries.count("Mesh/File") > 0) continue;
      entries["Equation/Diffusion"] = cat(dice.logarithmic(1e-6, 1e6));
      entries["Method/Name"] = dice.below(3) == 0 ? "spectral" : "bura";
      if (Assembled(entries).pencil().box && entries["Equation/Constants"] == "h = 1") return entries;
    }
  };
  check_draws(setting("SPECFRAC_DRAWS", 100) / 2, draw, by_eigendecomposition);
}

/// Only larger meshes have enough levels for CG to stall.
TEST(Promises, HoldAgainstAFactorisationOnLargerMeshes) {
  const auto draw = [](Dice& dice, const std::string& mesh_file) {
    Entries entries = draw_problem(dice, dice.logarithmic(2000, 6000), mesh_file);
    entries["Equation/Alpha"] = "1";
    entries["Solver/Name"] = "batched";
    if (entries["Equation/Reaction"] == "0" && Assembled(entries).system.null_space().dimension() > 0)
      entries["Equation/Reaction"] = "1e-3";
    return entries;
  };
  check_draws(setting("SPECFRAC_DRAWS", 100) / 5, draw, by_factorisation);
}

}  // namespace
}  // namespace specfrac
