// The mesh files of a run, each parsed once and by one rank.

#pragma once

#include "base/communicator.h"
#include "mesh/mesh_data.h"

namespace specfrac {

class MeshFiles {
 public:
  /// Collective. The first rank gets the whole mesh, and the others its traits. Throws InputError.
  std::shared_ptr<const MeshData> read(const Communicator& comm, const std::string& path);

 private:
  std::map<std::string, std::shared_ptr<const MeshData>> meshes_;
};

}  // namespace specfrac
