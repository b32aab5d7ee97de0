// The interface that finite elements and finite differences have in common.

#pragma once

#include <optional>

#include "algebra/sparse_matrix.h"
#include "algebra/uniform_box.h"
#include "equation/equation.h"
#include "integrals/patch.h"
#include "mesh/mesh.h"

namespace specfrac {

enum class Accuracy {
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

  virtual GlobalIndex n_cells() const = 0;
  virtual const Cells& cells() const = 0;
  virtual const std::vector<BoundaryFace>& boundary_faces() const = 0;
  /// 2 or 3 for elements of degree 1 on straight triangles or tetrahedra alone. Else 0.
  virtual int dimension_of_linear_simplices() const { return 0; }
  virtual bool is_lumped() const = 0;
  virtual bool has_layers() const { return false; }
  virtual void for_each_cell(Accuracy accuracy, const PatchVisitor& visit) const = 0;
  virtual void for_each_face(Accuracy accuracy, const PatchVisitor& visit) const = 0;
  /// The cells with the rule and the test functions for the load of f.
  virtual void for_each_cell_of_load(const Field& /*f*/, const PatchVisitor& visit) const {
    for_each_cell(Accuracy::load, visit);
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
  /// For elements whose own matrix does not suit multigrid: the same form by differences between neighbouring nodes.
  virtual std::optional<SparseRows> low_order_matrix(const Field& /*diffusion*/) const { return std::nullopt; }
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

 private:
  Nodes nodes_;
  std::optional<BoxGrid> box_grid_;
  mutable std::optional<Vector> node_volumes_;
};

/// A standard normal number made from a hash.
double normal_from(std::uint64_t hash);

/// The values of a field at the nodes. Where materials meet, the greatest.
Vector interpolate(const Space& space, const Field& field, double t);

}  // namespace specfrac
