// The space of finite elements.

#pragma once

#include "integrals/cell_values.h"
#include "spaces/space.h"

namespace specfrac {

/// What the elements do about data that their Gauss points cannot follow.
struct DataCare {
  bool for_jumps = false;        ///< a cell that a jump cuts through takes a load at more points
  bool for_large_cells = false;  ///< such a cell does so too
  /// A cell that a jump of the diffusion cuts through takes its harmonic mean. Polynomials cannot bend at the jump, so
  /// they make such a cell too stiff at any degree. This errs to the other side.
  bool for_cuts = false;
};

/// Continuous Lagrange elements. Lumping takes row sums at degree 1, and a rule at the nodes at higher degrees.
class FiniteElements : public Space {
 public:
  /// The mesh must stay as it is for as long as node_keys() or consistent_noise() may be called.
  FiniteElements(const Mesh& mesh, const MeshTraits& traits, int degree, bool is_lumped, DataCare care,
                 Curving curving = Curving::throughout);

  GlobalIndex n_cells() const override { return n_cells_; }
  const Cells& cells() const override { return cells_; }
  const std::vector<BoundaryFace>& boundary_faces() const override { return faces_; }
  bool is_lumped() const override { return is_lumped_; }
  bool has_layers() const override { return cells_.has_layers; }
  void for_some_cells(Accuracy accuracy, long first, long end, const PatchVisitor& visit) const override;
  void for_each_face(Accuracy accuracy, const PatchVisitor& visit) const override;
  void for_cells_of_load(const Field& f, double t, long first, long end, const PatchVisitor& visit) const override;
  PairedRows diffusion_matrix(const Field& diffusion) const override;
  SparseRows mass_matrix() const override;
  bool loads_by_node_volumes() const override { return !is_nodal() || !cells_.has_curved_nodes; }
  std::optional<HighOrderDiffusion> high_order_diffusion(const Field& diffusion) const override;
  double squared_gradient_error(const Vector& u, const Field* exact, double t) const override;
  std::vector<int> solver_order(const SparseRows& matrix) const override;
  std::vector<std::int64_t> node_keys() const override;
  Vector consistent_noise(std::uint64_t seed) const override;

 protected:
  UnitRule rule_on(Shape shape, Accuracy accuracy) const;

 private:
  /// The rows of some cell matrices, and for each cell the first of its rows, or −1.
  struct CellMatrices {
    SparseRows rows;
    std::vector<int> first_rows;

    void add_row(const Cells& cells, int cell, int node, RowAccumulator& row) const;
  };
  using CellVisitor = std::function<void(int cell, const CellValues&, const std::vector<Tensor>&, SparseRows&)>;

  FiniteElements(Layout layout, const Mesh& mesh, const MeshTraits& traits, bool is_lumped, DataCare care);
  /// Whether the matrices are defined by the rule at the nodes.
  bool is_nodal() const { return is_lumped_ && cells_.degree > 1; }
  CellValues values(Accuracy accuracy) const;
  /// With the Gauss rule on so many parts along each axis of a cell.
  CellValues composite_values(int parts) const;
  /// Visits the cells with their diffusion, on all threads, and collects the rows that the visits append. A cell that
  /// is like the one before shares its rows and is left out, if that is allowed.
  CellMatrices cell_matrices(const Field& diffusion, bool shares_rows, const CellVisitor& visit) const;
  /// From the rows that add_row(cell, node of the cell, row) adds, of about so many entries in all. The threads share
  /// them by the relative effort of each cell, if that is given.
  template <typename AddRow>
  SparseRows assemble(std::size_t entries, const AddRow& add_row, const std::vector<int>& efforts = {}) const;
  SparseRows assemble(const CellMatrices& matrices) const;

  const Mesh& mesh_;
  Cells cells_;
  std::vector<BoundaryFace> faces_;
  GlobalIndex n_cells_;
  int dimension_;
  int space_dimension_;
  bool is_lumped_;
  DataCare care_;
  double measure_ = 1;  ///< of the domain, if the care needs it
};

}  // namespace specfrac
