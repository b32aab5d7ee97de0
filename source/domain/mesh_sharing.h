// Copies of what the first rank has read, for all other ranks.

#pragma once

#include "base/communicator.h"
#include "geometry/mesh_arrays.h"

namespace specfrac {

void broadcast(const Communicator& comm, MeshTraits& traits);
/// For a mesh that has no charts yet.
void broadcast(const Communicator& comm, MeshData& mesh);
void broadcast(const Communicator& comm, MeshArrays& arrays);

}  // namespace specfrac
