// Distributed triangles or tetrahedra, without deal.II's triangulation.

#pragma once

#include "mesh/mesh.h"

namespace specfrac {

/// It refines uniformly only, and has the degrees 1 and 2. Only the first rank needs the cells of `data`, unless they
/// have charts. The built-in shapes in 3D need none. It is shared out by the first refine(), also by one of 0 times.
std::unique_ptr<Mesh> make_simplex_mesh(const Communicator& comm, const MeshSettings& settings, const MeshData& data);

}  // namespace specfrac
