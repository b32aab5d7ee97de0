// The linear part of a problem in time, as the building blocks of a time scheme.

#pragma once

#include "problem/operator_store.h"
#include "steppers/recent_solves.h"

namespace specfrac {

/// ∂u/∂t + A^α (u − w) + q u = f for one species. Functions are given at the nodes.
class Diffusion {
 public:
  Diffusion(std::shared_ptr<SpeciesOperator> op, Numerics numerics);

  const Species& species() const { return op_.species(); }
  const System& system() const { return op_.system(); }
  /// A lower bound of the least eigenvalue of A, which is 0 on an insulated body.
  double least_eigenvalue() { return system().null_space().dimension() > 0 ? 0 : op_.a().spectrum().low; }
  /// Spares the search for it, since it hardly depends on the mesh. The other has the same species.
  void borrow_spectrum(Diffusion& other);
  /// λ1^α + q, or less.
  double least_decay() { return std::pow(least_eigenvalue(), species().alpha) + species().reaction; }
  /// The function with these unknowns and the boundary values at time t.
  Vector from_unknowns(const Vector& x, double t) const;
  bool has_source() const { return !species().source.is_zero() || op_.takes_net_flux(); }
  /// The load of f.
  const Vector& source(double t);
  struct SourcePart {
    Expression of_time;
    Vector load;
  };
  /// The products g(t) h(x) that f is the sum of, if it depends on t and has such a form. A net flux is not in them.
  const std::vector<SourcePart>& source_parts() const { return source_parts_; }
  /// w, with A w = 0 and the boundary data.
  Vector lifting(double t) { return op_.lifting(t); }

  /// U with σ (U − z) + A^α (U − w) + q U = f, given the load of f.
  Vector implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance);
  /// The same where the load holds σz too.
  Vector shifted_solve(double sigma, Vector load, Vector w, double tolerance);
  /// (A^alpha + q)⁻¹ M⁻¹ load. The function is kept by q and the tolerance, so a scheme must not vary alpha.
  Vector invert(double alpha, double q, const Vector& load, double tolerance);
  /// A^α u
  Vector power_of(const Vector& u);
  /// A bound of λN^α + q.
  double greatest_decay() const;

  /// Whether other functions of A cost solves, as they do without an eigenbasis.
  bool solves_systems() { return op_.a().modes(numerics_.method) == nullptr; }
  /// What the tolerance of a falling function refers to: its value near λ1, unless it is too steep there.
  double size_of(const ScalarFunction& g);
  /// The same for any function: its greatest magnitude.
  double greatest_of(const ScalarFunction& g);
  Vector net_flux_load(double t) const { return op_.net_flux_load(t); }
  /// These functions of A, as far as rounding allows within these tolerances. Throws ComputationError if more than
  /// rounding stands in the way.
  FunctionSet functions(std::vector<ScalarFunction> functions, Vector tolerances);

  SolveReport report();

 private:
  /// (A^α + q)⁻¹ M⁻¹ load, with what the last loads have left.
  Vector solve(double q, Vector load, double tolerance);

  Numerics numerics_;
  std::shared_ptr<SpeciesOperator> owner_;
  SpeciesOperator& op_;
  std::pair<double, Vector> last_source_;
  std::vector<SourcePart> source_parts_;
  std::map<std::pair<double, double>, OperatorFunction> inverses_;
  std::optional<RecentSolves> recent_;
  double recent_shift_ = 0;
  std::optional<double> borrowed_eigenvalue_;
  std::optional<Effort> longest_series_;
  std::optional<OperatorFunction> power_;
};

}  // namespace specfrac
