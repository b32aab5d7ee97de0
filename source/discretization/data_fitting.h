// Nodes and faces on the jumps of the data, and round narrow features of the boundary data.

#pragma once

#include "equation/equation.h"

namespace specfrac {

/// Cuts a mesh of lines, quadrilaterals or hexahedra with charts at each jump that runs parallel to a cell's faces.
/// That is every jump in 1D, and every jump of boundary data in 2D. Then it halves the cells across the mesh until
/// no face holds a narrow feature of its data.
void fit_to_data(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links);

}  // namespace specfrac
