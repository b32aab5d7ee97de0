// The way from the parameters to the results, which the program and the library share.

#pragma once

#include "output/results.h"

namespace specfrac {

/// Of specfrac and deal.II, with the kernels in use.
std::string version();

enum class Task { check, run, resume };

/// Leaves the output directory in order however it ends. `overriding_option` names what the caller has put in the
/// place of Output/Directory, if anything.
void execute(const Parameters& parameters, Task task, const std::string& overriding_option, Results& results);

}  // namespace specfrac
