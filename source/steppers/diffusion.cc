// Keeps the loads and the rational functions that steps of one size share.

#include "steppers/diffusion.h"

#include "specfrac/base/error.h"

namespace specfrac {

Diffusion::Diffusion(std::shared_ptr<SpeciesOperator> op, Numerics numerics)
    : numerics_(std::move(numerics)), owner_(std::move(op)), op_(*owner_), last_source_(0, op_.source_load(0)) {}

Vector Diffusion::from_unknowns(const Vector& x, double t) const {
  Vector u = system().unknowns().to_nodes(x);
  if (system().has_boundary_data()) add_scaled(u, 1, system().dirichlet_values(t));
  return u;
}

const Vector& Diffusion::source(double t) {
  if (t != last_source_.first && op_.has_moving_source()) last_source_ = {t, op_.source_load(t)};
  return last_source_.second;
}

const FractionalInverse& Diffusion::inverse(double alpha, double q, double tolerance) {
  constexpr std::size_t most_kept = 1024;  // controlled steps have some 40 sizes, each with several tolerances
  if (inverses_.size() >= most_kept && inverses_.count({q, tolerance}) == 0)
    inverses_.erase(std::prev(inverses_.end()));
  return inverses_.try_emplace({q, tolerance}, op_.a(), numerics_.method, alpha, q, tolerance).first->second;
}

Vector Diffusion::implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance) {
  add_scaled(load, sigma, system().load_of(z));
  return shifted_solve(sigma, std::move(load), std::move(w), tolerance);
}

/// U = w + (A^α + q + σ)⁻¹ (f + σz − (q + σ) w)
Vector Diffusion::shifted_solve(double sigma, Vector load, Vector w, double tolerance) {
  const double q = sigma + species().reaction;
  if (system().has_boundary_data()) add_scaled(load, -q, system().load_of(w));
  add_scaled(w, 1, system().unknowns().to_nodes(inverse(species().alpha, q, tolerance)(load)));
  return w;
}

const FractionalPower& Diffusion::power() {
  // A relative error ε in each λ^α changes exp(−t λ^α) by less than ε, however many steps there are.
  if (!power_) power_.emplace(op_.a(), numerics_.method, species().alpha, numerics_.tolerance / 2);
  return *power_;
}

double Diffusion::size_of(const ScalarFunction& g) {
  if (!solves_systems()) return 0;
  const Spectrum& spectrum = op_.a().spectrum();
  return std::max(g(spectrum.first_above), 0.01 * g(system().null_space().dimension() > 0 ? 0 : spectrum.low));
}

FunctionSet Diffusion::functions(std::vector<ScalarFunction> functions, Vector tolerances) {
  constexpr double rounding = 5e-14;  // of a series, relative to the maximum of its function
  for (std::size_t k = 0; k < functions.size() && solves_systems(); ++k) {
    const Spectrum& spectrum = op_.a().spectrum();
    const double greatest =
        std::max(greatest_magnitude(functions[k], spectrum.low, spectrum.high), FunctionSet::negligible);
    tolerances[k] = std::max(tolerances[k], rounding * greatest);
  }
  FunctionSet set(op_.a(), numerics_.method, std::move(functions), std::move(tolerances));
  for (std::size_t k = 0; k < set.size(); ++k) {
    const std::optional<FunctionSet::Defect> defect = set.defect(k);
    if (defect && !(defect->error < 1e-11 * set.greatest(k)))
      throw ComputationError(cat("exp(−t A^α) cannot be approximated to Method/Tolerance for α = ", species().alpha,
                                 "; raise that, or set Time/Scheme = sdirk2"));
    if (set.relative_error(k) > numerics_.tolerance && defect && numerics_.solver.note)
      numerics_.solver.note("rounding limits the error of exp(−t A^α) to about 1e-13, which misses Method/Tolerance");
  }
  SolveReport own = op_.report(set);
  if (longest_series_)
    own.iterations = longest_series_->iterations = std::max(own.iterations, longest_series_->iterations);
  if (!longest_series_ || own.solves > longest_series_->solves) longest_series_ = own;
  return set;
}

SolveReport Diffusion::report() {
  if (longest_series_) {
    longest_series_->iterations = std::max(longest_series_->iterations, op_.report(nullptr).iterations);
    return *longest_series_;
  }
  if (power_) return op_.report(power_->inverse() ? &*power_->inverse() : nullptr);
  return op_.report(inverses_.empty() ? nullptr : &inverses_.begin()->second);  // that of the longest step
}

}  // namespace specfrac
