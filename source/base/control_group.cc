// Reads a limit at each level from the root down to the process, in both versions of control groups.

#include "base/control_group.h"

#include <cmath>
#include <fstream>
#include <functional>
#include <sstream>

#include "base/text.h"

namespace specfrac {
namespace {

/// "max", −1 and a missing file stand for no limit.
double number_in(const std::filesystem::path& file, int position = 0) {
  std::ifstream words(file);
  std::string word;
  for (int skipped = 0; skipped <= position; ++skipped) words >> word;
  const double number = parse_decimal(word).value_or(-1);
  return number < 0 ? HUGE_VAL : number;
}

/// A batch system may set the limit on the job, several levels above the process.
double least_limit(const std::filesystem::path& root, const std::string& controller,
                   const std::function<double(const std::filesystem::path&, bool is_version_1)>& limit_in) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:group, with no controllers in version 2
    std::istringstream fields(line);
    std::string controllers;
    std::string group;
    std::getline(std::getline(std::getline(fields, controllers, ':'), controllers, ':'), group);
    if (!controllers.empty() && cat(",", controllers, ",").find(cat(",", controller, ",")) == std::string::npos)
      continue;
    std::filesystem::path directory = root / "sys/fs/cgroup" / controllers;
    least = std::min(least, limit_in(directory, !controllers.empty()));
    for (const std::filesystem::path& name : std::filesystem::path(group).relative_path())
      least = std::min(least, limit_in(directory /= name, !controllers.empty()));
  }
  return least;
}

}  // namespace

double control_group_limit(const std::filesystem::path& root) {
  return least_limit(root, "memory", [](const std::filesystem::path& group, bool is_version_1) {
    return number_in(group / (is_version_1 ? "memory.limit_in_bytes" : "memory.max"));
  });
}

double control_group_cores(const std::filesystem::path& root) {
  return least_limit(root, "cpu", [](const std::filesystem::path& group, bool is_version_1) {
    const double quota = number_in(group / (is_version_1 ? "cpu.cfs_quota_us" : "cpu.max"));
    if (std::isinf(quota)) return quota;
    return quota / (is_version_1 ? number_in(group / "cpu.cfs_period_us") : number_in(group / "cpu.max", 1));
  });
}

}  // namespace specfrac
