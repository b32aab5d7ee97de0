// A distributed mesh as the rest of the code sees it, free of deal.II's types.

#pragma once

#include <memory>

#include "base/halo.h"
#include "mesh/cell_path.h"
#include "mesh/mesh_settings.h"

namespace specfrac {

/// One rank's cells, as lists of its local nodes in the order of their reference elements.
struct Cells {
  int degree = 1;
  bool is_curved = false;         ///< whether even a simplex may have a map that is not affine
  bool has_curved_nodes = false;  ///< whether a node may lie elsewhere than its cell's corners would put it
  bool has_layers = false;
  std::vector<Shape> shapes;
  std::vector<int> materials;  ///< tags
  std::vector<std::size_t> start{0};
  std::vector<int> nodes;

  int size() const { return static_cast<int>(shapes.size()); }
  const int* nodes_of(int cell) const { return &nodes[start[cell]]; }
};

/// A node whose value follows from those of a coarser neighbour.
struct HangingNode {
  int node;
  std::vector<std::pair<int, double>> masters;
};

/// The nodes of one rank's cells, and their masters.
struct Nodes {
  Halo halo;
  std::vector<Point> points;
  std::vector<HangingNode> hanging;  ///< ascending

  /// The masters of a node on the boundary lie there too, though their cell may touch it in an edge only.
  template <typename Visit>
  void for_each_with_masters(const int* nodes, int count, const Visit& visit) const {
    for (const int* node = nodes; node != nodes + count; ++node) {
      visit(*node);
      const auto line =
          std::partition_point(hanging.begin(), hanging.end(), [&](const auto& h) { return h.node < *node; });
      if (line == hanging.end() || line->node != *node) continue;
      for (const auto& master : line->masters) visit(master.first);
    }
  }
};

struct BoundaryFace {
  int cell;
  int face;
  int tag;
};

/// Lagrange elements on a mesh as plain arrays. The nodes' positions define the shape of each cell.
struct Layout {
  Nodes nodes;
  Cells cells;
  std::vector<BoundaryFace> faces;
};

/// Where the nodes of a built-in ball or annulus follow its curves. The boundary is enough for degree 2, and far
/// cheaper.
enum class Curving : std::uint8_t { throughout, at_boundary };

enum class Mark : std::uint8_t { keep, refine, coarsen };

/// A mesh of any dimension, shared out among the ranks.
class Mesh {
 public:
  virtual ~Mesh() = default;

  virtual void refine(int times) = 0;
  /// One mark per cell of this rank, in the order of layout(). The mesh is then partitioned anew.
  virtual void adapt(const std::vector<Mark>& marks) = 0;
  virtual Layout layout(int degree, Curving curving) const = 0;
  /// For each cell of this rank a hash that does not depend on the number of ranks.
  virtual std::vector<std::uint64_t> cell_keys() const = 0;
  /// Their paths, if the mesh can adapt.
  virtual std::vector<CellPath> cell_paths() const { return {}; }
  /// For each cell of this rank what its chart says of the layers.
  virtual std::vector<AxisTargets> cell_targets() const = 0;
};

/// The corners of the cells of a ball, annulus or sphere.
MeshData curved_shape(const MeshSettings& settings);

/// On deal.II's triangulation, which is not meant for tetrahedra. Without refinement. If `data` has no cells, deal.II
/// makes the curved shape.
std::unique_ptr<Mesh> make_mesh(const Communicator& comm, const MeshSettings& settings, MeshData data);

}  // namespace specfrac
