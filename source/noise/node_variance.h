// The variance that the boundary and the cells leave a Matérn field with.

#pragma once

#include "noise/matern.h"
#include "steady/steady.h"

namespace specfrac {

/// For each node, the variance of the solution over the one that was named. What a condition of the user's does to it
/// is left out. Collective.
Vector variance_shares(const Problem& problem, SpeciesOperator& op, const WhiteNoise& noise, const MaternField& field);

}  // namespace specfrac
