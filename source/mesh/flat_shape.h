// The built-in shapes that have straight sides.

#pragma once

#include "mesh/mesh_settings.h"

namespace specfrac {

/// The box or the L-shape.
MeshData flat_shape(const MeshSettings& settings);

}  // namespace specfrac
