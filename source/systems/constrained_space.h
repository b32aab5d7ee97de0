// All that a species' data give on a space without a matrix.

#pragma once

#include "systems/unknowns.h"

namespace specfrac {

/// The unknowns of one species, with its loads and boundary data. The space and the species must outlive it.
class ConstrainedSpace {
 public:
  /// `order` lists the owned nodes.
  ConstrainedSpace(const Space& space, const Species& species, const Equation& equation, const std::vector<int>& order);

  const Space& space() const { return space_; }
  const Species& species() const { return *species_; }
  /// The other species must have the same coefficients and boundary conditions.
  void turn_to(const Species& species) { species_ = &species; }
  const Periodicity& periodicity() const { return periodicity_; }
  const Unknowns& unknowns() const { return *unknowns_; }

  /// F_j = (f, φ_j)
  Vector field_load(const Field& f, double t) const;
  Vector source_load(double t) const { return field_load(species_->source, t); }

  using TermVisitor = std::function<void(const Patch&, const Expression& coefficient)>;
  /// Adds the row sums of the potential and the Robin term to `node_sums`, and visits each cell or face that has one.
  /// Returns whether both are at least 0 everywhere. Collective.
  bool add_zero_order_terms(Vector& node_sums, const TermVisitor& visit = {}) const;

  /// Visits the open faces, or the other Neumann and Robin faces, with their weights times √(n·a n).
  void for_each_stretched_face(bool is_open, const PatchVisitor& visit) const;

  /// The entries whose condition holds on no face, since all that they cover are periodic.
  std::set<std::string> entries_hidden_by_periodicity() const;
  bool has_boundary_data() const;
  bool has_moving_boundary_data() const;
  /// The function that takes the Dirichlet values and is zero at every unknown.
  Vector dirichlet_values(double t) const;
  /// The load of the Neumann and Robin data.
  Vector flux_load(double t) const;

 private:
  /// Visits the faces that are not periodic and have a Dirichlet condition, or those that have another.
  void for_each_face(Accuracy accuracy, bool is_dirichlet, const PatchVisitor& visit) const;
  void check_periodic_sides(const Equation& equation) const;

  const Space& space_;
  const Species* species_;
  int space_dimension_;
  Periodicity periodicity_;
  std::optional<Unknowns> unknowns_;
};

}  // namespace specfrac
