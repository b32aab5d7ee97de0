// Where the discretization meets the functions of the operator.

#pragma once

#include "discretization/system.h"
#include "problem/solution.h"

namespace specfrac {

/// One species' system and operator on a space. Construction assembles and checks, and solves nothing.
class SpeciesOperator {
 public:
  SpeciesOperator(const Problem& problem, const Space& space, const Species& species, const Numerics& numerics,
                  Log& log);

  const Species& species() const { return species_; }
  const System& system() const { return system_; }
  EllipticOperator& a() { return a_; }

  /// w at the nodes, with A w = 0 and the boundary data at time t.
  Vector lifting(double t);
  /// Where the operator has a null space, a load must be orthogonal to it. What quadrature and a polygonal boundary can
  /// explain is let through with a note, and anything more is an InputError that starts with `complaint`.
  void require_zero_mean(const Vector& load, const std::string& complaint);

  /// `function` is the fractional operator to describe, if any. Iterations count from the last report.
  SolveReport report(const FractionalInverse* function);

 private:
  Vector checked_flux(double t);

  const Species& species_;
  System system_;
  EllipticOperator a_;
  int dimension_;
  double tolerance_;
  std::string flux_label_;
  Log& log_;
  bool has_noted_mean_ = false;
  std::optional<std::pair<double, Vector>> last_lifting_;
};

}  // namespace specfrac
