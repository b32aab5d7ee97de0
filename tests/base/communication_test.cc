// Halos and collective errors.

#include <gtest/gtest.h>

#include "base/halo.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

TEST(Halo, CopiesToGhostsAndCollectsFromThem) {
  const Communicator comm;
  for (const int stride : {1, 2}) {
    const Partition partition = Partition(comm, 2 + comm.rank()).gathered(stride);
    std::vector<GlobalIndex> all(partition.size());
    std::iota(all.begin(), all.end(), 0);
    const Halo halo(partition, all);
    ASSERT_EQ(halo.n_local(), partition.size());

    std::vector<GlobalIndex> values(halo.n_local(), -1);
    std::iota(values.begin(), values.begin() + halo.n_owned(), partition.first());
    halo.update_ghosts(values.data());
    for (const GlobalIndex index : all) EXPECT_EQ(values[halo.local(index)], index);
    halo.synchronize(values, std::plus<>());
    for (const GlobalIndex index : all) EXPECT_EQ(values[halo.local(index)], comm.size() * index);
  }
}

TEST(Communicator, GivesEveryRankTheErrorOfOne) {
  const Communicator comm;
  const auto fail_on_last = [&] {
    if (comm.rank() == comm.size() - 1) throw InputError("only here");
  };
  EXPECT_THROW(comm.agree(fail_on_last), InputError);
}

}  // namespace
}  // namespace specfrac
