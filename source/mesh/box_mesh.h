// The built-in box for elements of degree 1, without deal.II's triangulation.

#pragma once

#include "mesh/mesh.h"

namespace specfrac {

/// It refines uniformly only, and has degree 1 only. Each rank holds one block of the grid, from the first
/// refine() on, also from one of 0 times.
std::unique_ptr<Mesh> make_box_mesh(const Communicator& comm, const MeshSettings& box);

}  // namespace specfrac
