// Tetrahedra from a mesh that mixes solids.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// Prisms and pyramids count as hexahedra that repeat corners.
bool repeats_a_corner(const Element& element);

struct SolidSplit {
  std::vector<int> parents;            ///< for each tetrahedron
  std::vector<Element> centred_cells;  ///< each has got a new node
};

/// Splits all hexahedra into tetrahedra that fit together, and the quadrilaterals among `faces` with them. The cuts
/// depend on where the nodes lie, and not on their numbers.
SolidSplit split_into_tetrahedra(MeshData& mesh, std::vector<Element>& faces);

}  // namespace specfrac
