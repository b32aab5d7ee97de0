// What a run must share with a checkpoint to go on from it.

#pragma once

#include "output/results.h"
#include "steppers/time_settings.h"

namespace specfrac {

/// The entries that make the problem what it is. Those at their defaults are left out, so that a later version with
/// more parameters finds the same. A file counts by its contents.
Checkpoint::Problem identity_of(const Problem& problem, const TimeSettings& time, bool has_estimate);

/// The parameters for --resume, in which a step or a scheme that is auto has become that of the checkpoint. Collective.
Parameters with_stored_steps(Parameters parameters, Results& results);

}  // namespace specfrac
