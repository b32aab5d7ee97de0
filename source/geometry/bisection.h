// The partition of those meshes that p4est cannot hold: lines, triangles and tetrahedra.

#pragma once

#include "base/point.h"

namespace specfrac {

/// The rank of each point, by recursive coordinate bisection (Berger and Bokhari): cut across the longest side of the
/// bounding box, so that each half gets points in proportion to its ranks.
std::vector<int> partition_by_bisection(const std::vector<Point>& points, int ranks);

}  // namespace specfrac
