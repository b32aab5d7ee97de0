// Cuts that put a node on a given place of an edge, and keep the mesh conforming.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// A cell is to be cut where its unit coordinate along an axis has this value.
struct SheetCut {
  int cell;
  int axis;
  double place;
};

/// Each cut goes on through the opposite edges of cell after cell, and across periodic sides. On a box it is straight.
/// For lines, quadrilaterals or hexahedra with charts. A sheet of cells that would get more than `most` cuts gets none.
void cut_sheets(MeshData& mesh, const std::vector<SheetCut>& cuts, const std::vector<PeriodicLink>& links,
                std::size_t most);

}  // namespace specfrac
