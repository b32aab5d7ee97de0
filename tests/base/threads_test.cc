// Loops on several threads: their parts, their errors, and the same solutions as on one.

#include "base/threads.h"

#include <gtest/gtest.h>

#include "base/cores.h"
#include "operators/operator_function.h"
#include "specfrac/base/error.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

TEST(Threads, RangesCoverEachIndexOnceAndKnowItsPart) {
  const ThreadScope scope({7, 2});
  for (const std::size_t size : {0, 1, 19, 20, 69, 70, 1001}) {
    const Ranges ranges(size, 10);
    EXPECT_EQ(ranges.count(), std::clamp<int>(size / 10, 1, 7));
    std::vector<int> visits(size, 0);
    ranges.share([&](int part, long first, long end) {
      for (long i = first; i < end; ++i) visits[i] += ranges.part_of(i) == part ? 1 : 2;
    });
    EXPECT_EQ(visits, std::vector<int>(size, 1));
  }
}

TEST(Threads, TheFirstPartThatFailsNamesTheErrorAndPartsDoNotNest) {
  for (const int cores : {1, 2}) {
    const ThreadScope scope({4, cores});
    try {
      for_each_part(4, [](int part) {
        if (part >= 2) throw InputError(cat("part ", part, " of ", thread_count()));
      });
      ADD_FAILURE();
    } catch (const InputError& error) {
      EXPECT_STREQ(error.what(), "part 2 of 1");
    }
    EXPECT_EQ(thread_count(), 4);
  }
  EXPECT_EQ(thread_count(), 1);
}

TEST(Threads, AllRanksTogetherTakeNoMoreCoresThanThereAre) {
  const Communicator world;
  EXPECT_LE(world.total(cores_of_rank(world)), std::max<long>(sysconf(_SC_NPROCESSORS_ONLN), world.size()));
}

class ThreadedSolves : public testing::TestWithParam<Entries> {};

TEST_P(ThreadedSolves, KeepThePromiseOfTheTolerance) {
  constexpr double tolerance = 1e-9;
  std::vector<Vector> solutions;
  std::vector<int> iterations;
  std::unique_ptr<Assembled> assembled;
  for (const char* threads : {"1", "5"}) {
    const Entries entries = GetParam() + Entries{{"Solver/Threads", threads}, {"Equation/Source", "1 + sin(7*x*y)"}};
    const ThreadScope scope({std::atoi(threads), 2});  // NOLINT(cert-err34-c)
    assembled = std::make_unique<Assembled>(entries);
    const Numerics& numerics = assembled->problem.numerics;
    EllipticOperator a(assembled->pencil(), assembled->system.null_space(), numerics.solver);
    OperatorFunction inverse(a, numerics.method, SpectralFunction::inverse_power(0.4, 1), tolerance,
                             Promise::of_result);
    solutions.push_back(assembled->system.unknowns().to_nodes(inverse.solve(assembled->system.source_load(0))));
    iterations.push_back(a.take_iterations());
  }
  const auto norm_of = [&](const Vector& u) { return assembled->pencil().norm(assembled->system.unknowns().pick(u)); };
  add_scaled(solutions[1], -1, solutions[0]);
  EXPECT_LT(norm_of(solutions[1]), 20 * tolerance * norm_of(solutions[0]));
  EXPECT_LE(iterations[1], 1.5 * iterations[0] + 2);
}

INSTANTIATE_TEST_SUITE_P(
    Meshes, ThreadedSolves,
    testing::Values(Entries{{"Mesh/Refinements", "8"}, {"Boundary/Periodic", "x"}},
                    Entries{{"Mesh/Refinements", "7"}, {"Mesh/Simplices", "true"}, {"Equation/Diffusion", "1 + 9*x"}},
                    Entries{{"Mesh/Refinements", "7"},
                            {"Mesh/Simplices", "true"},
                            {"Discretization/Scheme", "consistent"},
                            {"Boundary/Neumann", "all: 0"}},
                    Entries{{"Mesh/Shape", "ball"},
                            {"Mesh/Dimension", "3"},
                            {"Mesh/Refinements", "1"},
                            {"Mesh/Layers", "2"},
                            {"Discretization/Degree", "4"}},
                    Entries{{"Mesh/Shape", "annulus"},
                            {"Mesh/Refinements", "3"},
                            {"Discretization/Degree", "5"},
                            {"Equation/Potential", "5*x*x"},
                            {"Boundary/Robin", "inner: 3, 0"}}));

}  // namespace
}  // namespace specfrac
