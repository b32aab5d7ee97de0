// Nodes and faces on the jumps of the data.

#pragma once

#include "equation/equation.h"

namespace specfrac {

/// Cuts a mesh of lines, quadrilaterals or hexahedra with charts at each jump that runs parallel to a cell's faces.
/// That is every jump in 1D, and every jump of boundary data in 2D.
void fit_to_jumps(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links);

}  // namespace specfrac
