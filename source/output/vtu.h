// The files that ParaView opens.

#pragma once

#include "algebra/sparse_matrix.h"
#include "mesh/mesh.h"
#include "output/directory.h"
#include "specfrac/output/frame.h"

namespace specfrac {

using NamedValues = std::vector<std::pair<std::string, Vector>>;

/// One rank's linear cells with their data, as VTK lists them.
struct Grid {
  std::vector<Point> points;
  std::vector<std::int32_t> connectivity;
  std::vector<std::int32_t> offsets;  ///< the end of each cell
  std::vector<std::uint8_t> types;
  NamedValues point_data;
  NamedValues cell_data;
  /// What VTK cannot say, as numbers under titles. mesh_helper/own_output.py needs it to read the file back.
  /// - "degree": that of the cells that are tiled.
  /// - "first node": the global index of the first point.
  /// - "copies": pairs of a point, and the global index of the node that it stands for.
  /// - "hanging": points.
  /// - "faces of 3": four points for each face in that group of the boundary, filled up with −1.
  /// - "name of boundary 3", "name of material 3": its bytes.
  std::map<std::string, std::vector<GlobalIndex>> comments = {};
};

/// Cells of higher degree are tiled with linear ones, each of which repeats the cell's data.
Grid make_grid(const Cells& cells, const Nodes& nodes, NamedValues point_data, NamedValues cell_data);
/// The cells that were tiled so. Throws InputError if the tiles make up none.
Cells cells_of_tiles(const FrameMesh& mesh);
/// Adds the comments on the groups to a grid of these cells.
void add_groups(Grid& grid, const Cells& cells, const std::vector<BoundaryFace>& faces, const MeshTraits& mesh);

/// The tensor product of a grid in 1D or 2D with levels along the next axis. Its points go level by level.
Grid extrude(const Grid& base, const std::vector<double>& levels, int dimension);

/// Writes stem.vtu, or stem.pvtu with one piece per rank, and returns that name. deal.II's writer is not used, since it
/// rounds to single precision and needs a triangulation.
std::string write_vtu(OutputDirectory& directory, const std::string& stem, const Grid& grid);

using Frames = std::vector<std::pair<double, std::string>>;
/// A PVD file, by which ParaView steps through the files.
std::string pvd_index(const Frames& frames);

}  // namespace specfrac
