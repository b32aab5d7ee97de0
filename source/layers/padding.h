// A sheet of cells along the rims of a simplex mesh, into which the layers are cut.

#pragma once

#include <functional>

#include "geometry/mesh_data.h"

namespace specfrac {

/// Splits the simplices of a mesh with charts into cubes, draws those back from each boundary that `is_steep` and from
/// each other material, and fills the gap with one cell for each face. A layer then takes one cell for each face too,
/// where cuts through the simplices that touch the rim in an edge or a corner take five in 3D. The domain, its
/// materials and its inner vertices stay as they are. Nothing if the rim leaves no room.
std::optional<MeshData> padded(const MeshData& simplices, const std::function<bool(int tag)>& is_steep);

}  // namespace specfrac
