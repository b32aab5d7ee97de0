// Finds the faces that cells have in common.

#pragma once

#include <functional>

#include "geometry/mesh_data.h"

namespace specfrac {

struct CellFace {
  int cell;
  int face;  ///< in the order of faces_of
};

struct SharedFace {
  CornerSet corners;
  int n_cells;
  std::array<CellFace, 2> sides;  ///< those of the first two cells
  /// Two simplices run round it in opposite senses. If both are positive, they lie on opposite sides.
  bool is_between_opposites;
};

/// Visits each face once, in the order of their least corners. All faces must have the same shape, and the cells be
/// fewer than 2^28.
void for_each_face(const MeshData& mesh, const std::function<void(const SharedFace&)>& visit);

}  // namespace specfrac
