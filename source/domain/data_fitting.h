// Nodes and faces on the jumps of the data, and round their narrow layers.

#pragma once

#include "equation/equation.h"

namespace specfrac {

/// Cuts a mesh of lines, quadrilaterals or hexahedra with charts at each jump that runs parallel to a cell's faces.
/// That is every jump in 1D, and every jump of boundary data in 2D. Then it halves the rows of cells through which a
/// narrow feature runs in that way, until it is smooth in each.
void fit_to_data(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links);

}  // namespace specfrac
