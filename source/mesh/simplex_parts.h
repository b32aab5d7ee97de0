// How each rank gets its part of a mesh of triangles or tetrahedra.

#pragma once

#include "mesh/simplices.h"

namespace specfrac {

/// So many cells can be shared out evenly.
inline double enough_to_partition(const Communicator& comm) { return 4000 + 32.0 * comm.size(); }

Simplices simplices_of(const MeshData& mesh);

/// Collective. Shares out the mesh of the first rank by bisection, with each part along a space-filling curve.
Simplices scatter(const Communicator& comm, const Simplices& whole);

}  // namespace specfrac
