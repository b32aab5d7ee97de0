// Conforming splits of a mesh with charts.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// Replaces each cell and face by the parts that splitter.split(element, chart, parts, charts) appends.
template <typename Splitter>
void split_each_element(MeshData& mesh, Splitter splitter) {
  std::vector<Element> cells;
  std::vector<Chart> charts;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) splitter.split(mesh.cells[c], mesh.charts[c], cells, charts);
  mesh.cells = std::move(cells);
  mesh.charts = std::move(charts);
  std::vector<Element> faces;
  std::vector<Chart> unused;
  for (const Element& face : mesh.faces) splitter.split(face, {}, faces, unused);
  mesh.faces = std::move(faces);
}

/// Gives each corner of each cell a quadrilateral or hexahedron that reaches to the cell's centre. On a mesh of those,
/// this is uniform refinement.
void split_into_cubes(MeshData& mesh);

/// Puts a node into the middle of each of these edges or faces of tetrahedra, and splits the cells around it.
void split_at(MeshData& mesh, const std::vector<CornerSet>& places);

}  // namespace specfrac
