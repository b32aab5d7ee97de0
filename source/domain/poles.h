// The points at which a source is infinite.

#pragma once

#include "equation/equation.h"
#include "layers/singular_set.h"

namespace specfrac {

/// Finds the isolated poles of the sources, and cuts the mesh so that each lies on a node. For lines, quadrilaterals or
/// hexahedra with charts.
std::vector<Pole> put_nodes_on_poles(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links);

}  // namespace specfrac
