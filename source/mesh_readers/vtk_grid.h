// Cells and arrays as VTK's data model has them, which the legacy reader and the helper both deliver.

#pragma once

#include "mesh_repair/mesh_builder.h"

namespace specfrac {

/// VTK's numbers for the types of cells that readers make themselves, or treat apart.
namespace vtk_cell {
constexpr int poly_vertex = 2;
constexpr int line = 3;
constexpr int poly_line = 4;
constexpr int strip = 6;
constexpr int polygon = 7;
constexpr int pixel = 8;
constexpr int voxel = 11;
constexpr int lagrange_quadrilateral = 70;
constexpr int lagrange_hexahedron = 72;
}  // namespace vtk_cell

struct VtkGrid {
  struct Group {
    int id;
    std::string name;
    std::vector<MeshBuilder::Id> cells;
  };

  std::vector<int> types;
  std::vector<std::size_t> start{0};  ///< of each cell in `nodes`
  std::vector<MeshBuilder::Id> nodes;
  std::vector<MeshArray> arrays;
  /// If the format has groups of its own. Otherwise a cell array gives them.
  std::vector<Group> groups;
  /// Gmsh writes −g for a reversed entity of group g.
  bool is_from_gmsh = false;
  /// Then two upright edges of a Lagrange hexahedron have changed places. VTK's own XML reader sees to that.
  bool is_before_vtk_9 = false;
};

/// The builder must have the nodes, numbered from 0.
void add_grid(VtkGrid grid, MeshBuilder& builder);

}  // namespace specfrac
