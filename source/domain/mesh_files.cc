// Parses a mesh file on the first rank, and keeps it for further cases.

#include "domain/mesh_files.h"

#include "domain/mesh_sharing.h"
#include "mesh_readers/mesh_file.h"

namespace specfrac {
namespace {

/// Whether a name starts in the text, and ends there or goes on as that of a component.
bool mentions(const std::string& text, const std::string& name) {
  for (auto at = text.find(name); at != std::string::npos; at = text.find(name, at + 1))
    if (const char next = text[at + name.size()];
        (at == 0 || !is_name_letter(text[at - 1])) && (next == '_' || !is_name_letter(next)))
      return true;
  return false;
}

}  // namespace

std::shared_ptr<const MeshData> MeshFiles::read(const Communicator& comm, const MeshSettings& settings) {
  File& file = files_[{settings.file, settings.seams}];
  if (file.mesh) return file.mesh;
  MeshData mesh;
  comm.on_root([&] { mesh = read_mesh(settings.file, settings.seams); });
  broadcast(comm, mesh.traits);
  file.arrays = mesh.arrays ? std::move(mesh.arrays) : std::make_shared<MeshArrays>();
  return file.mesh = std::make_shared<const MeshData>(std::move(mesh));
}

std::shared_ptr<MeshFields> MeshFiles::fields(const Communicator& comm, const MeshSettings& settings,
                                              const Parameters& parameters) {
  File& file = files_.at({settings.file, settings.seams});
  for (const std::string& name : spellings_of(file.mesh->traits.arrays)) {
    for (const Parameters::Entry& entry : parameters.entries()) {
      if (file.fields || entry.rule.kind != Rule::Kind::text || entry.path == "Equation/Species" ||
          !mentions(entry.value, name))
        continue;
      broadcast(comm, *file.arrays);
      file.fields = std::make_shared<MeshFields>(std::move(*file.arrays));
    }
  }
  return file.fields;
}

}  // namespace specfrac
