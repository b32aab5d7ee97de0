// One class for each time scheme, and the list of them.

#include "steppers/schemes.h"

#include "steppers/time_settings.h"

namespace specfrac {
namespace {

// B = A^α + q, and τ is the step. The formulas leave out the boundary data.

/// (I + τB) u⁺ = u + τ f(t + τ) (survey §8.1).
class BackwardEuler : public TimeScheme {
 public:
  using TimeScheme::TimeScheme;

  Vector step(const Vector& u, double t, double dt, double tolerance) override {
    return diffusion_.implicit_stage(u, 1 / dt, diffusion_.source(t + dt), diffusion_.lifting(t + dt), tolerance);
  }
};

/// u⁺ = 2 (I + τB/2)⁻¹ (u + τf/2) − u, with the data averaged over both ends.
class CrankNicolson : public TimeScheme {
 public:
  using TimeScheme::TimeScheme;

  Vector step(const Vector& u, double t, double dt, double tolerance) override {
    Vector load = scaled(0.5, diffusion_.source(t));
    Vector w = scaled(0.5, diffusion_.lifting(t));
    add_scaled(load, 0.5, diffusion_.source(t + dt));
    add_scaled(w, 0.5, diffusion_.lifting(t + dt));
    Vector next = scaled(2, diffusion_.implicit_stage(u, 2 / dt, std::move(load), std::move(w), tolerance / 2));
    add_scaled(next, -1, u);
    return next;
  }
};

/// Alexander's L-stable method, with γ = 1 − 1/√2:
///
///     (I + γτB) U = u + γτ f(t + γτ),     (I + γτB) u⁺ = u + (1 − γ)/γ · (U − u) + γτ f(t + τ)
class Sdirk2 : public TimeScheme {
 public:
  using TimeScheme::TimeScheme;

  Vector step(const Vector& u, double t, double dt, double tolerance) override {
    const double gamma = 1 - M_SQRT1_2;
    const double weight = (1 - gamma) / gamma;  // with which the first stage's error enters
    const auto stage = [&](const Vector& z, double time) {
      return diffusion_.implicit_stage(z, 1 / (gamma * dt), diffusion_.source(time), diffusion_.lifting(time),
                                       tolerance / (1 + weight));
    };
    Vector z = scaled(weight, stage(u, t + gamma * dt));
    add_scaled(z, 1 - weight, u);
    return stage(z, t + dt);
  }
};

/// u⁺ = u + D τ (f(t) − B u), for some damping D.
class DampedForwardEuler : public TimeScheme {
 public:
  using TimeScheme::TimeScheme;

  Vector step(const Vector& u, double t, double dt, double tolerance) override {
    const System& system = diffusion_.system();
    // The step is taken for v = u − w, which has no boundary data.
    Vector w = diffusion_.lifting(t);
    Vector v = system.unknowns().pick(u);
    add_scaled(v, -1, system.unknowns().pick(w));
    Vector next = diffusion_.lifting(t + dt);
    add_scaled(w, -1, next);
    add_scaled(w, -dt * diffusion_.species().reaction, u);
    Vector load = system.load_of(w);
    add_scaled(load, dt, diffusion_.source(t));
    Vector change = system.pencil().solve_mass(std::move(load));
    add_scaled(change, -dt, diffusion_.power_of(v));
    add_scaled(v, 1, damped(std::move(change), dt, tolerance));
    add_scaled(next, 1, system.unknowns().to_nodes(v));
    return next;
  }

 private:
  virtual Vector damped(Vector change, double dt, double tolerance) = 0;
};

/// D = I, which is stable for τ ≤ 2/(λN^α + q) (survey §8.1).
class Explicit : public DampedForwardEuler {
 public:
  Explicit(Diffusion& diffusion, const TimeSettings& settings)
      : DampedForwardEuler(diffusion, settings), limit_(2 / diffusion.greatest_decay()) {}

  double stability_limit() const override { return limit_; }

 private:
  Vector damped(Vector change, double /*dt*/, double /*tolerance*/) override { return change; }

  double limit_;
};

/// D = (I + τσ (αA + 1 − α + q))⁻¹ (survey §8.1). For α ≤ 1 the inner bracket bounds B from above, so σ ≥ 1/2 makes
/// every step stable.
class Regularized : public DampedForwardEuler {
 public:
  Regularized(Diffusion& diffusion, const TimeSettings& settings)
      : DampedForwardEuler(diffusion, settings), sigma_(settings.sigma) {}

 private:
  Vector damped(Vector change, double dt, double tolerance) override {
    const double alpha = diffusion_.species().alpha;
    const double weight = dt * sigma_;
    const double shift = (1 + weight * (1 - alpha + diffusion_.species().reaction)) / (weight * alpha);
    const Vector load = diffusion_.system().pencil().mass_times(change);
    return scaled(1 / (weight * alpha), diffusion_.invert(1, shift, load, tolerance));
  }

  double sigma_;
};

template <typename Scheme>
std::unique_ptr<TimeScheme> create(Diffusion& diffusion, const TimeSettings& settings) {
  return std::make_unique<Scheme>(diffusion, settings);
}

}  // namespace

const std::vector<TimeSchemeKind>& time_schemes() {
  using Work = TimeSchemeKind::Work;
  static const std::vector<TimeSchemeKind> list{
      {"sdirk2", create<Sdirk2>, 2, Work::solves, false, make_split_stepper, make_unsplit_stepper},
      {"crank-nicolson", create<CrankNicolson>, 2, Work::solves},
      {"backward-euler", create<BackwardEuler>, 1, Work::solves, false, make_split_stepper, make_unsplit_stepper},
      {"explicit", create<Explicit>, 1, Work::products},
      {"regularized", create<Regularized>, 1, Work::products, /*needs_alpha_up_to_one=*/true},
      {"fourth-order", nullptr, 4, Work::functions, false, make_exponential_stepper},
      {"ark4", nullptr, 4, Work::solves, false, make_unsplit_stepper, make_unsplit_stepper, /*is_embedded=*/true},
      {"exact", nullptr, 0, Work::functions, false, make_exact_stepper, make_exact_stepper},
  };
  return list;
}

}  // namespace specfrac
