// Curves in the plane and in space, and networks of them.

#pragma once

#include "mesh/mesh.h"

namespace specfrac {

/// Every rank must pass the whole mesh. Lines that meet share their node, which gives continuity and
/// Kirchhoff's condition. deal.II's triangulation lets two lines meet at most.
std::unique_ptr<Mesh> make_line_mesh(const Communicator& comm, MeshData data);

}  // namespace specfrac
