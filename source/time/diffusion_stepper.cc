#include "time/diffusion_stepper.h"

#include "algebra/spectrum.h"

namespace specfrac {

DiffusionStepper::DiffusionStepper(const Problem& problem, const TimeSettings& time, const Space& space,
                                   const Species& species, Numerics numerics, Log& log)
    : time_(time),
      numerics_(std::move(numerics)),
      op_(problem, space, species, numerics_, log),
      last_source_(0, system().source_load(0)) {
  if (time_.scheme != "explicit") return;
  stability_limit_ = 2 / (std::pow(upper_spectrum(system().pencil()).high, species.alpha) + species.reaction);
  if (std::min(time_.step, time_.end) > stability_limit_)
    problem.parameters.reject("Time/Step",
                              cat("the explicit scheme's stability limit for ", species.name, " is ",
                                  scientific(stability_limit_, 4), "; take a smaller step, or another Time/Scheme"));
}

Vector DiffusionStepper::from_unknowns(const Vector& x, double t) const {
  Vector u = system().unknowns().to_nodes(x);
  if (system().has_boundary_data()) add_scaled(u, 1, system().dirichlet_values(t));
  return u;
}

Vector DiffusionStepper::source(double t) {
  if (t != last_source_.first && op_.species().source.uses_time()) last_source_ = {t, system().source_load(t)};
  return last_source_.second;
}

const FractionalInverse& DiffusionStepper::inverse(double alpha, double q, double tolerance) {
  constexpr std::size_t most_kept = 64;
  if (inverses_.size() >= most_kept && inverses_.count(q) == 0) inverses_.erase(std::prev(inverses_.end()));
  return inverses_.try_emplace(q, op_.a(), numerics_.method, alpha, q, tolerance).first->second;
}

Vector DiffusionStepper::implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance) {
  const double q = sigma + op_.species().reaction;
  add_scaled(load, sigma, system().load_of(z));
  if (system().has_boundary_data()) add_scaled(load, -q, system().load_of(w));
  add_scaled(w, 1, system().unknowns().to_nodes(inverse(op_.species().alpha, q, tolerance)(load)));
  return w;
}

Vector DiffusionStepper::explicit_step(const Vector& u, double t, double dt, double tolerance) {
  const double alpha = op_.species().alpha;
  const double q = op_.species().reaction;
  const Pencil& pencil = system().pencil();
  // A relative error ε in each λ^α changes exp(−t λ^α) by less than ε, however many steps there are.
  if (!power_) power_.emplace(op_.a(), numerics_.method, alpha, numerics_.tolerance / 2);

  // The step is taken for v = u − w, which has no boundary data.
  Vector w = op_.lifting(t);
  Vector v = system().unknowns().pick(u);
  add_scaled(v, -1, system().unknowns().pick(w));
  Vector next = op_.lifting(t + dt);
  add_scaled(w, -1, next);
  add_scaled(w, -dt * q, u);
  Vector load = system().load_of(w);
  add_scaled(load, dt, source(t));
  Vector change = pencil.solve_mass(std::move(load));
  add_scaled(change, -dt, (*power_)(v));
  if (time_.scheme == "regularized") {  // (I + τσ (αA + (1 − α + q) I))⁻¹, which bounds A^α + q from above
    const double weight = dt * time_.sigma;
    const double shift = (1 + weight * (1 - alpha + q)) / (weight * alpha);
    change = scaled(1 / (weight * alpha), inverse(1, shift, tolerance)(pencil.mass_times(change)));
  }
  add_scaled(v, 1, change);
  add_scaled(next, 1, system().unknowns().to_nodes(v));
  return next;
}

Vector DiffusionStepper::step(const Vector& u, double t, double dt) {
  const double tolerance = numerics_.tolerance * dt / time_.end;
  if (time_.scheme == "backward-euler")
    return implicit_stage(u, 1 / dt, source(t + dt), op_.lifting(t + dt), tolerance);
  if (time_.scheme == "crank-nicolson") {
    // 2 (I + τB/2)⁻¹ − I, with the data averaged over both ends.
    Vector load = scaled(0.5, source(t));
    Vector w = scaled(0.5, op_.lifting(t));
    add_scaled(load, 0.5, source(t + dt));
    add_scaled(w, 0.5, op_.lifting(t + dt));
    Vector next = scaled(2, implicit_stage(u, 2 / dt, std::move(load), std::move(w), tolerance / 2));
    add_scaled(next, -1, u);
    return next;
  }
  if (time_.scheme == "sdirk2") {
    // Alexander's L-stable method. The first stage's error enters with the weight (1 − γ)/γ = 2.41.
    const double gamma = 1 - M_SQRT1_2;
    const double weight = (1 - gamma) / gamma;
    const auto stage = [&](const Vector& z, double time) {
      return implicit_stage(z, 1 / (gamma * dt), source(time), op_.lifting(time), tolerance / (1 + weight));
    };
    Vector z = scaled(weight, stage(u, t + gamma * dt));
    add_scaled(z, 1 - weight, u);
    return stage(z, t + dt);
  }
  return explicit_step(u, t, dt, tolerance);
}

SolveReport DiffusionStepper::report() {
  if (power_) return op_.report(power_->inverse() ? &*power_->inverse() : nullptr);
  return op_.report(inverses_.empty() ? nullptr : &inverses_.begin()->second);  // that of the longest step
}

}  // namespace specfrac
