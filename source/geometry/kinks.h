// How well a file's curved cells can be expected to show the shape that they were made from.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// Where curved faces meet at a slight angle, the true boundary is likely to be smooth, and to lie beside them.
struct ShapeDoubt {
  double distance = 0;  ///< between the two, in the mean square over the boundary, or over a surface or curve itself
  double extent = 0;    ///< the measure of that boundary, or 0 for a surface or curve
};

ShapeDoubt doubt_from_kinks(const MeshData& mesh);

}  // namespace specfrac
