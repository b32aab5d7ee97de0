// Where the nodes of a refined cell lie, given the chart of the coarse cell that it came from.

#pragma once

#include "geometry/geometry.h"

namespace specfrac {

/// Sets the points of a cell's nodes. `part` holds its corners in the unit coordinates of the coarse cell.
void place_by_chart(const MeshData& mesh, int coarse_cell, Shape shape, const Corners& part, int degree,
                    const int* nodes, std::vector<Point>& points);

}  // namespace specfrac
