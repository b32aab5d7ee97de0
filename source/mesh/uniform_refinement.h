// Uniform refinement of tetrahedra and mixed meshes.

#pragma once

#include "mesh/mesh_data.h"

namespace specfrac {

/// Splits every triangle and quadrilateral into four, and every tetrahedron into eight. It serves where deal.II 9.4
/// does not: that inverts cells in a mix of triangles and quadrilaterals, and makes tetrahedra flatter with each level.
void refine_uniformly(MeshData& mesh);

}  // namespace specfrac
