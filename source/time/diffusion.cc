// Keeps the loads and the rational functions that steps of one size share.

#include "time/diffusion.h"

namespace specfrac {

Diffusion::Diffusion(const Problem& problem, const Space& space, const Species& species, Numerics numerics, Log& log)
    : numerics_(std::move(numerics)),
      op_(problem, space, species, numerics_, log),
      last_source_(0, op_.source_load(0)) {}

Vector Diffusion::from_unknowns(const Vector& x, double t) const {
  Vector u = system().unknowns().to_nodes(x);
  if (system().has_boundary_data()) add_scaled(u, 1, system().dirichlet_values(t));
  return u;
}

Vector Diffusion::source(double t) {
  if (t != last_source_.first && op_.has_moving_source()) last_source_ = {t, op_.source_load(t)};
  return last_source_.second;
}

const FractionalInverse& Diffusion::inverse(double alpha, double q, double tolerance) {
  constexpr std::size_t most_kept = 64;
  if (inverses_.size() >= most_kept && inverses_.count(q) == 0) inverses_.erase(std::prev(inverses_.end()));
  return inverses_.try_emplace(q, op_.a(), numerics_.method, alpha, q, tolerance).first->second;
}

/// U = w + (A^α + q + σ)⁻¹ (f + σz − (q + σ) w)
Vector Diffusion::implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance) {
  const double q = sigma + species().reaction;
  add_scaled(load, sigma, system().load_of(z));
  if (system().has_boundary_data()) add_scaled(load, -q, system().load_of(w));
  add_scaled(w, 1, system().unknowns().to_nodes(inverse(species().alpha, q, tolerance)(load)));
  return w;
}

const FractionalPower& Diffusion::power() {
  // A relative error ε in each λ^α changes exp(−t λ^α) by less than ε, however many steps there are.
  if (!power_) power_.emplace(op_.a(), numerics_.method, species().alpha, numerics_.tolerance / 2);
  return *power_;
}

SolveReport Diffusion::report() {
  if (power_) return op_.report(power_->inverse() ? &*power_->inverse() : nullptr);
  return op_.report(inverses_.empty() ? nullptr : &inverses_.begin()->second);  // that of the longest step
}

}  // namespace specfrac
