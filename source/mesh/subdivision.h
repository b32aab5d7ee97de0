// Conforming splits of a mesh with charts.

#pragma once

#include "mesh/mesh_data.h"

namespace specfrac {

/// Gives each corner of each cell a quadrilateral or hexahedron that reaches to the cell's centre. On a mesh of those,
/// this is uniform refinement.
void split_into_cubes(MeshData& mesh);

/// Puts a node into the middle of each of these edges or faces of tetrahedra, and splits the cells around it.
void split_at(MeshData& mesh, const std::vector<CornerSet>& places);

}  // namespace specfrac
