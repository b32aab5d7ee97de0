// Entries that the user has set, but that change nothing in the run.

#pragma once

#include "plan/plan.h"

namespace specfrac {

/// One sentence for each entry that is not at its default and has no effect on any case of the plan. `given` are the
/// parameters that the plan was read from.
std::vector<std::string> idle_entries(const Plan& plan, const Parameters& given);

/// The same for a command that has only the section "Method", and perhaps "Solver".
std::vector<std::string> idle_entries(const Parameters& given, double alpha, double q, bool has_function = false);

}  // namespace specfrac
