// The spectral bounds and the null space, against the closed form for a path.

#include <gtest/gtest.h>

#include "algebra/spectrum.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

/// Second differences on a path with 0 beyond its ends, or with free ends.
Pencil path(int n, bool has_free_ends) {
  const Communicator comm;
  const Partition partition(comm, n * (comm.rank() + 1) / comm.size() - n * comm.rank() / comm.size());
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

}  // namespace

}  // namespace specfrac
