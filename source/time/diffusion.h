// The linear part of a problem in time, as the building blocks of a time scheme.

#pragma once

#include "operators/fractional_power.h"
#include "problem/species_operator.h"

namespace specfrac {

/// ∂u/∂t + A^α (u − w) + q u = f for one species. Functions are given at the nodes.
class Diffusion {
 public:
  Diffusion(const Problem& problem, const Space& space, const Species& species, Numerics numerics, Log& log);

  const Species& species() const { return op_.species(); }
  const System& system() const { return op_.system(); }
  /// A lower bound of the least eigenvalue of A, which is 0 on an insulated body.
  double least_eigenvalue() { return system().null_space().dimension() > 0 ? 0 : op_.a().spectrum().low; }
  /// The function with these unknowns and the boundary values at time t.
  Vector from_unknowns(const Vector& x, double t) const;
  /// The load of f.
  Vector source(double t);
  /// w, with A w = 0 and the boundary data.
  Vector lifting(double t) { return op_.lifting(t); }

  /// U with σ (U − z) + A^α (U − w) + q U = f, given the load of f.
  Vector implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance);
  /// (A^alpha + q)⁻¹. It is kept by its q, which tells the step, so a scheme must not vary the other two for one q.
  const FractionalInverse& inverse(double alpha, double q, double tolerance);
  /// A^α
  const FractionalPower& power();

  SolveReport report();

 private:
  Numerics numerics_;
  SpeciesOperator op_;
  std::pair<double, Vector> last_source_;
  std::map<double, FractionalInverse> inverses_;
  std::optional<FractionalPower> power_;
};

}  // namespace specfrac
