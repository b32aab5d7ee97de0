// Where the discretization meets the functions of the operator.

#pragma once

#include "problem/solution.h"
#include "systems/system.h"

namespace specfrac {

/// One species' system and operator on a space. Construction assembles and checks, and solves nothing.
class SpeciesOperator {
 public:
  SpeciesOperator(const Problem& problem, const Space& space, const Species& species, const Numerics& numerics,
                  Log& log);

  const Species& species() const { return system_.species(); }
  /// The other species must have the same A and boundary data.
  void turn_to(const Species& other);
  const System& system() const { return system_; }
  EllipticOperator& a() { return a_; }

  /// w at the nodes, with A w = 0 and the boundary data at time t, but for their net flux.
  Vector lifting(double t);
  /// Its values at the unknowns, within a relative tolerance.
  Bounded solve_lifting(double t, double tolerance);
  /// The load of f. No lifting can carry a net flux into an insulated body, so at α = 1 that joins the source.
  Vector source_load(double t) const;
  bool has_moving_source() const;
  bool takes_net_flux() const;
  /// The load of that flux, spread evenly over each insulated body.
  Vector net_flux_load(double t) const;
  /// Throws InputError unless a steady problem with q = 0 has a solution.
  void require_balanced_source(const std::string& label);
  /// The same for a function that is not finite at 0.
  void require_source_for_function();

  /// Of a function that took this effort, if any. Iterations count from the last report.
  SolveReport report(const std::optional<Effort>& effort);

 private:
  /// Where the operator has a null space, the sum of these loads must be orthogonal to it. What quadrature and a
  /// polygonal boundary can explain is let through with a note, and anything more is an InputError that starts with
  /// `complaint`.
  void require_zero_mean(const std::vector<Vector>& loads, const std::string& complaint);
  Vector checked_flux(double t);
  Bounded solve_lifting_anew(double t, double tolerance);

  System system_;
  EllipticOperator a_;
  int dimension_;
  double tolerance_;
  std::string flux_label_;
  Log& log_;
  bool has_noted_mean_ = false;
  std::optional<std::pair<double, Vector>> last_lifting_;
  std::optional<std::pair<double, Bounded>> resting_lifting_;  ///< of data that do not move, after its tolerance
};

}  // namespace specfrac
