// The limits that a container or a batch system sets through Linux's control groups.

#pragma once

#include <filesystem>

namespace specfrac {

/// The least memory limit of this process's control group and those above it, or infinity. `root` stands for "/".
double control_group_limit(const std::filesystem::path& root = "/");
/// The same for the processor's time, as a number of cores.
double control_group_cores(const std::filesystem::path& root = "/");

}  // namespace specfrac
