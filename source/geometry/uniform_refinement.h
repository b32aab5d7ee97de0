// Uniform refinement of meshes that mix triangles and quadrilaterals.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// Splits every cell into four. deal.II 9.4 inverts cells in such a mix.
void refine_uniformly(MeshData& mesh);

}  // namespace specfrac
