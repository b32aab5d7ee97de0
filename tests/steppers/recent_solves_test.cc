// Solves that are as bad as they may be still keep the promise, and a smooth path of loads needs few digits.

#include "steppers/recent_solves.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace specfrac {
namespace {

TEST(RecentSolves, KeepThePromiseWithFewerDigits) {
  constexpr int n = 200;
  constexpr double tolerance = 1e-9;
  const Communicator comm(MPI_COMM_SELF);
  std::vector<Triplet> entries(n);
  for (int i = 0; i < n; ++i) entries[i] = {i, i, 1.0 + i};
  const Pencil pencil(from_triplets(Partition(comm, n), entries), Vector(n, 1));
  const auto exact = [](Vector load) {
    for (int i = 0; i < n; ++i) load[i] /= 1.0 + i;
    return load;
  };
  std::mt19937 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp): the test is to repeat
  double digits = 0;
  const auto worst = [&](const Vector& load, double own_tolerance) {
    digits -= std::log10(own_tolerance);
    Vector solution = exact(load);
    solution[0] += (random() % 2 == 0 ? 1 : -1) * own_tolerance * pencil.norm(load);
    return solution;
  };

  RecentSolves recent(pencil, 1);
  constexpr int count = 100;
  for (int k = 0; k < count; ++k) {
    Vector load(n);
    for (int i = 0; i < n; ++i) load[i] = std::sin(0.1 * i + 1e-4 * k * i) + (k == 50 ? i % 2 : 0);
    Vector error = recent.solve(load, tolerance, worst);
    add_scaled(error, -1, exact(load));
    EXPECT_LE(pencil.norm(error), tolerance * pencil.norm(load)) << k;
  }
  EXPECT_LT(digits / count, 7);  // each load alone would need 9
}

}  // namespace
}  // namespace specfrac
