// From a space and an equation to (S, M, F).

#pragma once

#include "algebra/null_space.h"
#include "discretization/unknowns.h"

namespace specfrac {

/// The discrete operator of one species, with its loads and boundary data. The space and the species must outlive it.
class System {
 public:
  System(const Space& space, const Species& species, const Equation& equation);

  const Pencil& pencil() const { return *pencil_; }
  const NullSpace& null_space() const { return *null_space_; }
  const Unknowns& unknowns() const { return *unknowns_; }

  /// F_j = (f, φ_j)
  Vector source_load(double t) const;
  /// (v, φ_j) in the scheme's own inner product, for v given at the nodes.
  Vector load_of(const Vector& node_values) const;
  /// The load of white noise, whose covariance is M. It does not depend on the number of ranks.
  Vector noise_load(std::uint64_t seed) const;
  /// For each unknown a hash that does not depend on the number of ranks.
  const std::vector<std::int64_t>& keys() const;

  /// The entries whose condition holds on no face, since all that they cover are periodic.
  std::set<std::string> entries_hidden_by_periodicity() const;
  bool has_boundary_data() const;
  bool has_moving_boundary_data() const;
  /// The function that takes the Dirichlet values and is zero at every unknown.
  Vector dirichlet_values(double t) const;
  /// The load of the Neumann and Robin data.
  Vector flux_load(double t) const;
  /// a(v, φ_j) for v given at the nodes. It needs boundary data that are not zero.
  Vector stiffness_load(const Vector& node_values) const {
    return unknowns_->restrict_load(multiply(node_stiffness_, node_values));
  }

 private:
  /// Visits the faces that are not periodic and have a Dirichlet condition, or those that have another.
  void for_each_face(Accuracy accuracy, bool is_dirichlet, const PatchVisitor& visit) const;
  void check_periodic_sides(const Equation& equation) const;
  /// Adds the potential and the Robin term, and their row sums to `node_sums`. Returns whether both are at least 0
  /// everywhere.
  bool add_zero_order_terms(Vector& node_sums);
  /// Without the cancellation that summing the rows of S has.
  Vector exact_row_sums(const SparseRows& node_matrix, Vector node_sums) const;
  Pencil make_pencil();
  void add_low_order_pencil(Vector node_sums);

  const Space& space_;
  const Species& species_;
  Periodicity periodicity_;
  SparseRows node_stiffness_;
  SparseRows node_mass_;  ///< if it is not lumped
  std::optional<Unknowns> unknowns_;
  std::optional<Pencil> pencil_;
  std::optional<NullSpace> null_space_;
  mutable std::optional<std::vector<std::int64_t>> keys_;
};

}  // namespace specfrac
