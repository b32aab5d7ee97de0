// One rank's part of the built-in box or L-shape in tetrahedra.

#pragma once

#include "mesh/simplices.h"

namespace specfrac {

/// Collective. The cells, their order and their corners are those of flat_shape, but no rank ever holds them all.
Simplices tetrahedral_grid(const Communicator& comm, const MeshSettings& settings);

}  // namespace specfrac
