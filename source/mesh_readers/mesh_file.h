// Mesh files. Each reader knows one syntax, and leaves the checks of the mesh to MeshBuilder.

#pragma once

#include "formats/input_file.h"
#include "formats/scanner.h"
#include "mesh_repair/mesh_builder.h"

namespace specfrac {

/// Reads a mesh of any format from a file. Throws InputError.
MeshData read_mesh(const std::string& path, Seams seams = Seams::join);

/// The same from a file's bytes, for the formats that need no helper. Those readers are our own because the Gmsh
/// library runs scripts that it finds in or beside a mesh, and deal.II's readers crash on ordinary files.
MeshData parse_mesh(const std::string& name, std::string bytes, Seams seams = Seams::join);

void read_gmsh(Scanner& scanner, MeshBuilder& builder);
void read_vtk(Scanner& scanner, MeshBuilder& builder);
void read_ucd(Scanner& scanner, MeshBuilder& builder);
void read_abaqus(Scanner& scanner, MeshBuilder& builder);
/// What the helper has made of a file of another format.
void read_converted(Scanner& scanner, MeshBuilder& builder);

constexpr const char* unsupported_cell =
    "is not supported. Use lines, triangles, quadrilaterals, tetrahedra, hexahedra, prisms or pyramids";

}  // namespace specfrac
