// Parses a mesh file on the first rank, and keeps it for further cases.

#include "discretization/mesh_files.h"

#include "formats/mesh_file.h"
#include "mesh/mesh_sharing.h"

namespace specfrac {

std::shared_ptr<const MeshData> MeshFiles::read(const Communicator& comm, const std::string& path) {
  if (meshes_.count(path) > 0) return meshes_.at(path);
  MeshData mesh;
  comm.on_root([&] { mesh = parse_mesh(path, read_bytes(path)); });
  broadcast(comm, mesh.traits);
  return meshes_[path] = std::make_shared<const MeshData>(std::move(mesh));
}

}  // namespace specfrac
