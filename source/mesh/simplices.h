// One rank's triangles or tetrahedra as plain arrays, and their uniform refinement.

#pragma once

#include "mesh/mesh.h"
#include "mesh/shared_nodes.h"

namespace specfrac {

struct Simplices {
  /// A cell as it was handed to this rank. Its descendants follow each other.
  struct Ancestor {
    GlobalIndex index;  ///< in the whole mesh
    int tag;
  };

  int dimension = 0;
  std::vector<Point> points;
  std::vector<Home> homes;  ///< one for each point
  std::vector<int> corners;
  std::vector<BoundaryFace> faces;
  std::vector<Ancestor> ancestors;
  int generations = 0;

  Shape shape() const { return dimension == 2 ? Shape::triangle : Shape::tetrahedron; }
  int n_cells() const { return static_cast<int>(corners.size() / (dimension + 1)); }
  const int* corners_of(int cell) const { return &corners[std::size_t{1} * (dimension + 1) * cell]; }
  int tag_of(int cell) const { return ancestors[cell >> dimension * generations].tag; }
  /// In the whole mesh, where the children of cell i are 2^dimension · i and those after it.
  GlobalIndex index_of(int cell) const {
    const int bits = dimension * generations;
    return ancestors[cell >> bits].index << bits | (cell & ((1 << bits) - 1));
  }
};

/// The ends of each edge of a tetrahedron. The first three are a triangle's.
constexpr std::array<std::array<int, 2>, 6> simplex_edges{{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
constexpr int edges_of_simplex(int dimension) { return dimension == 2 ? 3 : 6; }

/// Collective. Appends the midpoint of each edge to copies of the mesh's points and homes, or to those themselves.
/// Returns the midpoints of each cell, in the order of `simplex_edges`.
std::vector<int> add_midpoints(const Communicator& comm, const Simplices& mesh, std::vector<Point>& points,
                               std::vector<Home>& homes);

/// Collective. The order of the children and of their corners must never change: checkpoints and seeds rely on it.
void refine(const Communicator& comm, Simplices& mesh);

}  // namespace specfrac
