// The rims of the materials of a simplex mesh, and how far each vertex moves inwards to make room for a sheet of cells.

#pragma once

#include <functional>

#include "geometry/mesh_data.h"

namespace specfrac {

/// A face of a cell on the boundary or at another material.
struct RimFace {
  int cell;
  std::vector<int> corners;  ///< in Gmsh's order
  int boundary;              ///< its tag, or −1 at another material
};

/// The faces of one material's rim that get one sheet. Where two patches meet their sheets cross, and within a patch
/// the sheet turns a corner in a mitre.
struct RimPatch {
  std::vector<RimFace> faces;
  /// For each of its vertices. A move keeps to the planes of the other patches there. None if it gets no sheet.
  std::map<int, Point> moves;
};

/// All patches. Those at another material get a sheet, and those with a boundary that `is_steep`. Nothing if some
/// vertex has no way inwards, as at the tip of a slit.
std::optional<std::vector<RimPatch>> rim_patches(const MeshData& mesh, const std::function<bool(int tag)>& is_steep);

}  // namespace specfrac
