// The limits of control groups, on a mock of the files that Linux shows.

#include "base/control_group.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <map>

#include "base/text.h"

namespace specfrac {
namespace {

double limit_with(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = cat(testing::TempDir(), "specfrac-groups-", getpid());
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const double limit = control_group_limit(root);
  std::filesystem::remove_all(root);
  return limit;
}

TEST(ControlGroup, TheLeastLimitOnTheWayCounts) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/batch/job_7/task_0"},
                        {"sys/fs/cgroup/batch/memory.max", "8000000000"},
                        {"sys/fs/cgroup/batch/job_7/memory.max", "2000000000"},
                        {"sys/fs/cgroup/batch/job_7/task_0/memory.max", "max"},
                        {"sys/fs/cgroup/batch/job_8/memory.max", "1000"}}),
            2e9);
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job_7"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"},
                        {"sys/fs/cgroup/memory/job_7/memory.limit_in_bytes", "3000000000"}}),
            3e9);
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/"}, {"sys/fs/cgroup/memory.max", "max"}}), HUGE_VAL);
  EXPECT_EQ(limit_with({}), HUGE_VAL);
}

}  // namespace
}  // namespace specfrac
