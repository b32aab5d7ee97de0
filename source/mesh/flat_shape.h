// The built-in shapes that have straight sides.

#pragma once

#include "mesh/mesh_settings.h"

namespace specfrac {

/// The box or the L-shape.
MeshData flat_shape(const MeshSettings& settings);

/// The box after these refinements, with its nodes where grading moves them.
MeshData graded_box(MeshSettings settings, int refinements);

}  // namespace specfrac
