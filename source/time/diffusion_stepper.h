#pragma once

#include "operators/fractional_power.h"
#include "problem/species_operator.h"
#include "time/time_settings.h"

namespace specfrac {

/// Time steps for ∂u/∂t + A^α (u − w) + q u = f for one species. Functions are given at the nodes.
///
/// The errors of the steps add up, so each gets the share of the tolerance that it has of the whole time.
class DiffusionStepper {
 public:
  /// Throws InputError for an explicit step above its stability limit.
  DiffusionStepper(const Problem& problem, const TimeSettings& time, const Space& space, const Species& species,
                   Numerics numerics, Log& log);

  const System& system() const { return op_.system(); }
  /// The function with these unknowns and the boundary values at time t.
  Vector from_unknowns(const Vector& x, double t) const;
  double stability_limit() const { return stability_limit_; }

  Vector step(const Vector& u, double t, double dt);
  SolveReport report();

 private:
  /// U with σ (U − z) + A^α (U − w) + q U = f, given the load of f.
  Vector implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance);
  Vector explicit_step(const Vector& u, double t, double dt, double tolerance);
  const FractionalInverse& inverse(double alpha, double q, double tolerance);
  Vector source(double t);

  const TimeSettings& time_;
  Numerics numerics_;
  SpeciesOperator op_;
  double stability_limit_ = HUGE_VAL;
  std::pair<double, Vector> last_source_;
  std::map<double, FractionalInverse> inverses_;  ///< by q, which tells the step
  std::optional<FractionalPower> power_;
};

}  // namespace specfrac
