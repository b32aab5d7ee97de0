// What combines with what.

#pragma once

#include "plan/plan.h"

namespace specfrac {

/// Throws InputError, with the entry and the reason, if this case of the plan asks for two things that do not combine.
void check_combinations(const Plan& plan, const Case& problem);

/// The page docs/combinations.md.
std::string print_combinations(const Communicator& comm);

}  // namespace specfrac
