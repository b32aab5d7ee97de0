// Keeps the two sides of each periodic link refined alike.

#pragma once

#include "mesh/mesh.h"

namespace specfrac {

/// Refines until every periodic face has a partner of its size, and only those faces make nodes on them hang.
void balance_periodic_sides(Mesh& mesh, const std::vector<PeriodicLink>& links);

}  // namespace specfrac
