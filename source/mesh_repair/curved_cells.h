// The nodes that a mesh file gives beyond the corners of its cells.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// Each format lists the middles of a solid's edges and faces in its own order.
enum class NodeOrder { gmsh, vtk, abaqus, unknown };

/// Takes the middles from the points of a cell, corners first. Returns whether that keeps its whole shape, which it
/// does not above the second order. Throws InputError for a line whose ends have another middle already.
bool add_middles(const Element& cell, const std::vector<Point>& points, NodeOrder order, Middles& middles);

/// Makes those cells straight that their curvature would fold over, and returns how many they were.
int straighten_folded_cells(MeshData& mesh);

}  // namespace specfrac
