// The mesh files of a run, each parsed once and by one rank.

#pragma once

#include "base/communicator.h"
#include "formulas/mesh_fields.h"
#include "mesh/mesh_settings.h"

namespace specfrac {

class MeshFiles {
 public:
  /// Collective. The first rank gets the whole mesh, and the others its traits. Throws InputError.
  std::shared_ptr<const MeshData> read(const Communicator& comm, const MeshSettings& settings);
  /// Collective, after read(). Every rank gets the arrays and their cells, but only if an entry names one of them.
  std::shared_ptr<MeshFields> fields(const Communicator& comm, const MeshSettings& settings,
                                     const Parameters& parameters);

 private:
  struct File {
    std::shared_ptr<const MeshData> mesh;
    std::shared_ptr<MeshArrays> arrays;
    std::shared_ptr<MeshFields> fields;
  };

  std::map<std::pair<std::string, Seams>, File> files_;
};

}  // namespace specfrac
