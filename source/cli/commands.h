// The step from the command line to the work.

#pragma once

#include "base/communicator.h"

namespace specfrac {

/// Does what the arguments after the program's name ask for. Throws InputError or ComputationError on every rank.
void run_command(const Communicator& comm, const std::vector<std::string>& arguments);

}  // namespace specfrac
