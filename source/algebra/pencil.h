// The stiffness and mass matrices: all that the solvers know of a problem.

#pragma once

#include <memory>
#include <optional>

#include "algebra/cell_stiffness.h"
#include "algebra/uniform_box.h"

namespace specfrac {

/// The pair (S, M) that defines A = M⁻¹S. Vectors hold a rank's own entries. A "load" is M times a function.
struct Pencil {
  /// With a diagonal mass.
  Pencil(SparseMatrix stiffness_matrix, Vector mass_diagonal);
  /// The same where the row sums are known.
  Pencil(SparseMatrix stiffness_matrix, Vector mass_diagonal, Vector sums);
  /// With a diagonal mass and a stiffness that is kept cell by cell. `assemble` gives its entries, if any code asks.
  Pencil(std::shared_ptr<const CellStiffness> cells, std::function<SparseMatrix()> assemble, Vector mass_diagonal,
         Vector sums);
  /// With a sparse mass. Both matrices get the union of their patterns.
  Pencil(SparseMatrix stiffness_matrix, SparseMatrix mass_matrix);
  /// With a sparse mass that is paired with the stiffness.
  static Pencil of_pair(SparseMatrix stiffness_matrix, Vector mass_entries);

  /// The entries of S. Collective, since the first call may have to assemble them.
  const SparseMatrix& stiffness() const;
  SparseMatrix& stiffness_to_mend() { return *stiffness_; }
  /// If there is one, products need no entries, and the low-order pencil stands in for them elsewhere.
  std::shared_ptr<const CellStiffness> cell_stiffness;
  /// S · 1, which the batched solver uses in place of the diagonal. The rounding of the diagonal would act like a
  /// potential of 1e-16 λN. Sums at that level count as 0, unless a discretization knows and sets the true values.
  Vector row_sums;
  /// The diagonal of M.
  Vector mass;
  /// The entries of M on the pattern of S, if M is not diagonal.
  std::optional<Vector> sparse_mass;
  /// M ≥ mass_floor · diag(M), if that is known without a search. Else 0.
  double mass_floor = 0;
  /// A lower bound of λ1 that the size of the domain proves. Else 0.
  double eigenvalue_floor = 0;
  /// Whether S comes from our own discretization of a diffusion operator with c ≥ 0.
  bool is_diffusion = false;
  /// For a user's matrices: whether their signs prove the maximum principle. S has no positive coupling and no negative
  /// row sum, and M no negative entry.
  bool is_monotone = false;
  /// Multigrid may then take larger aggregates.
  bool has_linear_tetrahedra = false;
  /// If S has positive couplings: the longest time that diffusion takes to cross a cell. Modes that oscillate from node
  /// to node escape the maximum principle, and this bounds what they can add to 1/λ1.
  double crossing_time = 0;
  /// With layers of thin cells: the mean mass of a node. No low mode is confined to less, however light a node is.
  double least_mode_mass = 0;
  /// For elements of a high degree: a sparser S of nearly the same energy, and the diagonal of M.
  std::shared_ptr<const Pencil> low_order;
  /// If fast transforms diagonalise the pair.
  std::shared_ptr<const UniformBox> box;

  /// It makes spectral bounds cheaper, and the cycle safe in single precision.
  bool obeys_maximum_principle() const { return is_diffusion || is_monotone; }
  bool has_layers() const { return least_mode_mass > 0; }
  /// The pencil that multigrid is built from.
  const Pencil& for_multigrid() const { return low_order ? *low_order : *this; }

  /// The entries of S if it is stored, and else those of the low-order pencil.
  const SparseMatrix& sketch() const { return cell_stiffness ? low_order->stiffness() : *stiffness_; }

  /// The unknowns that a product with S reads.
  const Halo& columns() const { return cell_stiffness ? cell_stiffness->columns : stiffness_->columns; }
  const Partition& partition() const { return columns().partition(); }
  const Communicator& comm() const { return partition().comm(); }
  int n_owned() const { return partition().n_owned(); }

  /// The entries of S + shift · M.
  Vector shifted_values(double shift) const;
  /// S x as Σ S_ij (x_j − x_i) + (S 1)_i x_i, which loses no digits where x is nearly constant.
  Vector stiffness_times(const Vector& x) const;
  /// The root of the sum of the squares of those terms, in the norm of roundings. Rounding errs by 1e-16 of it.
  double size_of_couplings(const Vector& x) const;
  /// (S + shift · M) x, with S x from the differences.
  Vector shifted_times(double shift, const Vector& x) const;
  Vector mass_times(const Vector& x) const;
  /// The same in place, where M is diagonal.
  Vector mass_times(Vector&& x) const;
  /// diag(M)⁻¹ x
  Vector over_mass_diagonal(Vector x) const;
  /// M⁻¹ load, to rounding.
  Vector solve_mass(Vector load) const;
  /// ‖M⁻¹ load‖_M
  double load_norm(const Vector& load) const;
  /// A lower and an upper bound of it that are 0.1% apart, in far fewer steps. M ≥ floor · diag(M).
  std::pair<double, double> load_norm_bounds(const Vector& load, double floor) const;
  /// The norm with the diagonal of M.
  double diagonal_norm(const Vector& load) const;
  /// The same with no mass below least_mode_mass. It bounds what independent errors of this size give a low mode.
  double rounding_norm(const Vector& load) const;
  /// ‖function‖_M
  double norm(const Vector& function) const;
  /// Independent numbers of variance 1/M_ii, so that every eigenvector has a share of about 1.
  Vector white_noise(std::uint64_t seed) const;

 private:
  void check_mass() const;

  mutable std::optional<SparseMatrix> stiffness_;
  std::function<SparseMatrix()> assemble_;
};

[[noreturn]] void throw_not_positive_definite(const std::string& matrix);

}  // namespace specfrac
