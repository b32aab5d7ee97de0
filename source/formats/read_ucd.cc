// Reads an AVS UCD mesh, whose material column gives the groups.

#include "formats/mesh_file.h"

namespace specfrac {

void read_ucd(Scanner& scanner, MeshBuilder& builder) {
  static const std::map<std::string, Shape> shapes{{"pt", Shape::point},        {"line", Shape::line},
                                                   {"tri", Shape::triangle},    {"quad", Shape::quadrilateral},
                                                   {"tet", Shape::tetrahedron}, {"hex", Shape::hexahedron}};
  while (!scanner.at_end() && scanner.peek() == '#') scanner.line();
  const std::size_t nodes = scanner.count();
  const std::size_t cells = scanner.count();
  scanner.line();

  for (std::size_t i = 0; i < nodes; ++i) {
    const auto id = scanner.integer();
    builder.add_node(id, {scanner.real(), scanner.real(), scanner.real()});
  }
  for (std::size_t i = 0; i < cells; ++i) {
    scanner.integer();
    const auto group = scanner.integer();
    if (std::abs(group) > INT32_MAX) scanner.fail(cat("the material ", group, " is too large"));
    const std::string type = lower(std::string(scanner.word()));
    if (shapes.count(type) == 0) scanner.fail(cat("the cell type '", excerpt(type), "' ", unsupported_cell));
    std::vector<MeshBuilder::Id> corners(corners_of(shapes.at(type)));
    for (auto& corner : corners) corner = scanner.integer();
    builder.add_element(shapes.at(type), corners, {static_cast<int>(group)});
  }
}

}  // namespace specfrac
