// Which way round the cells of a mesh file are.

#pragma once

#include "mesh_repair/shared_faces.h"

namespace specfrac {

/// Turns inverted cells over, with a note. Throws InputError for a cell that is flat or twisted.
void orient_cells(MeshData& mesh);

/// Whether two cells of a flat mesh lie on the same side of a face that they both have.
bool lie_on_one_side(const MeshData& mesh, const CellFace& a, const CellFace& b);

}  // namespace specfrac
