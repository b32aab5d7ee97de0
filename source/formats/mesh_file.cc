// Tells a mesh file's format from its first bytes, and hands it to that reader.

#include "formats/mesh_file.h"

namespace specfrac {

MeshData parse_mesh(const std::string& name, std::string bytes) {
  const std::string start = lower(trim(decode_text(bytes.substr(0, 1024))));
  const auto begins = [&](const std::string& word) { return start.compare(0, word.size(), word) == 0; };
  const auto format = start.find("$meshformat");
  const bool is_gmsh = begins("$");
  const bool is_vtk = begins("# vtk");
  bool is_binary = is_vtk && start.find("\nbinary") != std::string::npos;
  if (is_gmsh && format != std::string::npos) {
    std::istringstream header(start.substr(format));
    std::string marker;
    std::string version;
    header >> marker >> version >> is_binary;
  }
  Scanner scanner(name, is_binary ? std::move(bytes) : decode_text(std::move(bytes)));

  MeshBuilder builder(name);
  if (start.empty()) builder.fail("the file is empty");
  if (is_gmsh)
    read_gmsh(scanner, builder);
  else if (is_vtk)
    read_vtk(scanner, builder);
  else if (begins("*"))
    read_abaqus(scanner, builder);
  else if (begins("#") || std::isdigit(static_cast<unsigned char>(start[0])) != 0)
    read_ucd(scanner, builder);
  else
    builder.fail(
        "this is no Gmsh, legacy VTK, UCD or Abaqus mesh. If it is a Gmsh script, mesh it first, with "
        "gmsh -2 or gmsh -3");
  return builder.finish();
}

}  // namespace specfrac
