// Reads an AVS UCD mesh, whose material column gives the groups.

#include <algorithm>

#include "mesh_readers/mesh_file.h"

namespace specfrac {

void read_ucd(Scanner& scanner, MeshBuilder& builder) {
  static const std::map<std::string, FileShape> shapes{
      {"pt", Shape::point},        {"line", Shape::line},      {"tri", Shape::triangle}, {"quad", Shape::quadrilateral},
      {"tet", Shape::tetrahedron}, {"hex", Shape::hexahedron}, {"prism", prism},         {"pyr", pyramid}};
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
    std::vector<MeshBuilder::Id> corners(shapes.at(type).corners);
    for (auto& corner : corners) corner = scanner.integer();
    if (type == "pyr") {  // Writers put the apex first or last. The base is the flatter four.
      const auto twist = [&](int first) {
        const auto edge = [&](int c) { return builder.node(corners[first + c]) - builder.node(corners[first]); };
        return std::abs(dot(cross(edge(1), edge(2)), edge(3)));
      };
      if (twist(1) < twist(0)) std::rotate(corners.begin(), corners.begin() + 1, corners.end());
    }
    builder.add_element(shapes.at(type), corners, {static_cast<int>(group)});
  }
}

}  // namespace specfrac
