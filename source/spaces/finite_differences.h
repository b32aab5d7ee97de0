// The space of finite differences.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// The 3-, 5- and 7-point stencils on a box (survey §3.2), in the balance form that also covers graded grids and
/// natural boundary conditions. There is no triangulation: each rank holds one block of the grid.
std::unique_ptr<Space> make_finite_differences(const Communicator& comm, const MeshSettings& box, int refinements);

}  // namespace specfrac
