// Mesh files. Each reader knows one syntax, and leaves the checks of the mesh to MeshBuilder.

#pragma once

#include "formats/input_file.h"
#include "formats/scanner.h"
#include "mesh/mesh_builder.h"

namespace specfrac {

/// Reads a Gmsh, legacy VTK, UCD or Abaqus mesh, telling them apart by their contents. The readers are our own because
/// the Gmsh library runs scripts that it finds in or beside a mesh, and deal.II's readers crash on ordinary files.
MeshData parse_mesh(const std::string& name, std::string bytes);

void read_gmsh(Scanner& scanner, MeshBuilder& builder);
void read_vtk(Scanner& scanner, MeshBuilder& builder);
void read_ucd(Scanner& scanner, MeshBuilder& builder);
void read_abaqus(Scanner& scanner, MeshBuilder& builder);

constexpr const char* unsupported_cell =
    "is not supported. Use lines, triangles, quadrilaterals, tetrahedra or hexahedra, without prisms or pyramids";

}  // namespace specfrac
