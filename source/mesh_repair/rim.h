// The faces at which a mesh ends, and the pieces that they enclose.

#pragma once

#include "base/disjoint_sets.h"
#include "mesh_repair/shared_faces.h"

namespace specfrac {

/// The tags are those of the file's elements of one dimension less than the cells.
struct Rim {
  std::vector<Element> faces;   ///< that belong to one cell only
  std::vector<CellFace> sides;  ///< where each of them lies
  std::vector<Element> inner;   ///< tagged faces that belong to more
  DisjointSets pieces;          ///< of cells that hang together by their faces; empty if seams are kept
};

/// `regions` gets a tag for each face that is in several groups. Throws InputError if the mesh folds or branches.
Rim find_rim(const MeshData& mesh, const std::vector<Element>& tagged_faces, Regions& regions, Seams seams);

/// Whether a surface has two sides, unlike Möbius' band.
bool is_orientable(const MeshData& mesh);

}  // namespace specfrac
