// How many cores a rank has for its threads.

#pragma once

#include "base/communicator.h"

namespace specfrac {

/// The cores that this process may use, divided among the ranks that may use them too. Collective.
int cores_of_rank(const Communicator& comm);

}  // namespace specfrac
