// A distributed mesh as the rest of the code sees it, free of deal.II's types.

#pragma once

#include <memory>

#include "base/halo.h"
#include "mesh/mesh_settings.h"

namespace specfrac {

/// One rank's cells, as lists of its local nodes in the order of their reference elements.
struct Cells {
  int degree = 1;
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
  std::vector<HangingNode> hanging;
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

enum class Mark : std::uint8_t { keep, refine, coarsen };

/// A parallel deal.II triangulation of any dimension.
class Mesh {
 public:
  virtual ~Mesh() = default;

  virtual void refine(int times) = 0;
  /// One mark per cell of this rank, in the order of layout(). The mesh is then partitioned anew.
  virtual void adapt(const std::vector<Mark>& marks) = 0;
  virtual Layout layout(int degree) const = 0;
  /// For each cell of this rank a hash that does not depend on the number of ranks.
  virtual std::vector<std::uint64_t> cell_keys() const = 0;
};

/// Without refinement. For the curved shapes, `data` holds the traits only.
std::unique_ptr<Mesh> make_mesh(const Communicator& comm, const MeshSettings& settings, MeshData data);

}  // namespace specfrac
