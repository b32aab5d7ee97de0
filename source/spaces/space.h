// The interface that finite elements and finite differences have in common.

#pragma once

#include <optional>

#include "algebra/tensor_cells.h"
#include "algebra/uniform_box.h"
#include "equation/equation.h"
#include "integrals/patch.h"
#include "mesh/mesh.h"

namespace specfrac {

enum class Accuracy {
  nodes,   ///< the cheapest, where only the nodes count
  matrix,  ///< the rule that defines the mass and stiffness matrices
  norm,    ///< Gauss with degree + 1 points
  load,    ///< the same, with the scheme's test functions as the shapes
  error    ///< more points, for functions outside the space
};

/// Equal cells on the built-in box, with finite differences or elements of degree 1.
struct BoxGrid {
  UniformBox::Stencil stencil;
  std::vector<GlobalIndex> cells;  ///< along each axis
  Vector size;
};

/// The form of the diffusion on elements of a high degree, or with layers.
struct HighOrderDiffusion {
  /// The same form by differences between neighbouring nodes.
  SparseRows low_order;
  /// The form itself, if it can be applied cell by cell. Else null.
  std::shared_ptr<const TensorCells> cells;
  /// Assembles those cells, which must be upright.
  std::function<SparseRows()> upright_matrix;
};

/// A discretization of the domain, before any boundary condition. Its vectors hold a value for each local node, and
/// its matrices and loads are this rank's share of a sum over all ranks.
class Space {
 public:
  virtual ~Space() = default;

  const Nodes& nodes() const { return nodes_; }
  int n_nodes() const { return nodes_.halo.n_local(); }
  std::vector<int> owned_nodes() const;
  const Communicator& comm() const { return nodes_.halo.comm(); }
  const std::optional<BoxGrid>& box_grid() const { return box_grid_; }
  void set_box_grid(BoxGrid grid) { box_grid_ = std::move(grid); }
  /// One for each cell of a mesh that changes during a run.
  const std::vector<CellPath>& cell_paths() const { return cell_paths_; }
  void set_cell_paths(std::vector<CellPath> paths) { cell_paths_ = std::move(paths); }
  /// Those of all ranks that do not hang. Collective.
  GlobalIndex n_independent_nodes() const;

  virtual GlobalIndex n_cells() const = 0;
  virtual const Cells& cells() const = 0;
  virtual const std::vector<BoundaryFace>& boundary_faces() const = 0;
  /// 2 or 3 for elements of degree 1 on straight triangles or tetrahedra alone. Else 0.
  virtual int dimension_of_linear_simplices() const { return 0; }
  virtual bool is_lumped() const = 0;
  virtual bool has_layers() const { return false; }
  /// The end of the range that visits all cells.
  virtual long n_patches() const { return cells().size(); }
  virtual void for_some_cells(Accuracy accuracy, long first, long end, const PatchVisitor& visit) const = 0;
  void for_each_cell(Accuracy accuracy, const PatchVisitor& visit) const {
    for_some_cells(accuracy, 0, n_patches(), visit);
  }
  /// So many cells are worth a thread of their own.
  std::size_t grain_of_cells() const { return 1 + grain_of_rows * n_patches() / (n_nodes() + 1); }
  /// The sum of the vectors at the nodes that integrate(first, end) gives for ranges of cells, on all threads.
  Vector sum_over_cells(std::size_t grain, const std::function<Vector(long first, long end)>& integrate) const;
  virtual void for_each_face(Accuracy accuracy, const PatchVisitor& visit) const = 0;
  /// The cells with the rule and the test functions for the load of f.
  virtual void for_cells_of_load(const Field& /*f*/, double /*t*/, long first, long end,
                                 const PatchVisitor& visit) const {
    for_some_cells(Accuracy::load, first, end, visit);
  }

  /// ∫ a ∇φ_i · ∇φ_j. Every node of a cell has a diagonal entry, and the pattern has room for the mass matrix. A mass
  /// that is not lumped may come paired with it, where that saves time.
  virtual PairedRows diffusion_matrix(const Field& diffusion) const = 0;
  /// ∫ φ_i φ_j on that pattern, where the mass is not lumped.
  virtual SparseRows mass_matrix() const = 0;
  /// A number with M ≥ number · diag(M) on every cell (Wathen), or 0 if none is known.
  virtual double mass_floor() const { return 0; }
  /// ∫ φ_i by the rule of the matrices.
  const Vector& node_volumes() const;
  /// Whether the load of a constant is that constant times those volumes.
  virtual bool loads_by_node_volumes() const = 0;
  /// This rank's share of ∫ u and of ∫ (scale · u)².
  virtual std::array<long double, 2> moments(const Vector& u, double scale) const;
  /// Nothing unless the elements' own matrix does not suit multigrid.
  virtual std::optional<HighOrderDiffusion> high_order_diffusion(const Field& /*diffusion*/) const {
    return std::nullopt;
  }
  /// This rank's share of ∫ |∇(u − exact)|², or of ∫ |∇u|² without an exact solution.
  virtual double squared_gradient_error(const Vector& u, const Field* exact, double t) const = 0;

  /// The owned nodes in the order that suits multigrid.
  virtual std::vector<int> solver_order(const SparseRows& matrix) const = 0;
  /// Hashes whose greatest value among the copies of a node does not depend on the number of ranks.
  virtual std::vector<std::int64_t> node_keys() const = 0;
  /// The load of white noise, where the mass is not lumped.
  virtual Vector consistent_noise(std::uint64_t seed) const = 0;

 protected:
  explicit Space(Nodes nodes) : nodes_(std::move(nodes)) {}
  virtual Vector integrate_shapes() const;
  virtual std::array<long double, 2> moments_on(long first, long end, const Vector& u, double scale) const;

 private:
  Nodes nodes_;
  std::optional<BoxGrid> box_grid_;
  std::vector<CellPath> cell_paths_;
  mutable std::optional<Vector> node_volumes_;
};

/// A standard normal number made from a hash.
double normal_from(std::uint64_t hash);

/// The values of a field at the nodes. Where materials meet, the greatest.
Vector interpolate(const Space& space, const Field& field, double t);

}  // namespace specfrac
