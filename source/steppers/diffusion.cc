// Keeps the loads and the rational functions that steps of one size share.

#include "steppers/diffusion.h"

#include "algebra/spectrum.h"

namespace specfrac {

Diffusion::Diffusion(std::shared_ptr<SpeciesOperator> op, Numerics numerics)
    : numerics_(std::move(numerics)), owner_(std::move(op)), op_(*owner_), last_source_(0, op_.source_load(0)) {
  if (!species().source.uses_time()) return;
  for (const auto& [of_time, of_place] : separated(species().source))
    source_parts_.push_back({of_time, system().field_load(of_place, 0)});
}

void Diffusion::borrow_spectrum(Diffusion& other) {
  if (!species().diffuses) return;
  borrowed_eigenvalue_ = other.borrowed_eigenvalue_ ? other.borrowed_eigenvalue_ : 0.5 * other.op_.a().spectrum().low;
  op_.a().assume_least_eigenvalue(*borrowed_eigenvalue_);
}

Vector Diffusion::from_unknowns(const Vector& x, double t) const {
  Vector u = system().unknowns().to_nodes(x);
  if (system().has_boundary_data()) add_scaled(u, 1, system().dirichlet_values(t));
  return u;
}

const Vector& Diffusion::source(double t) {
  if (t == last_source_.first || !op_.has_moving_source()) return last_source_.second;
  Vector load = source_parts_.empty() ? op_.source_load(t) : op_.net_flux_load(t);
  for (const SourcePart& part : source_parts_) add_scaled(load, part.of_time({}, t), part.load);
  last_source_ = {t, std::move(load)};
  return last_source_.second;
}

Vector Diffusion::invert(double alpha, double q, const Vector& load, double tolerance) {
  constexpr std::size_t most_kept = 1024;  // controlled steps have some 200 sizes, each with several tolerances
  if (!species().diffuses) return scaled(1 / q, system().pencil().solve_mass(load));
  if (inverses_.size() >= most_kept && inverses_.count({q, tolerance}) == 0)
    inverses_.erase(std::prev(inverses_.end()));
  const auto g = SpectralFunction::inverse_power(alpha, q);
  return inverses_.try_emplace({q, tolerance}, op_.a(), numerics_.method, g, tolerance, Promise::of_data)
      .first->second.solve(load);
}

Vector Diffusion::solve(double q, Vector load, double tolerance) {
  const auto solver = [&](const Vector& own, double own_tolerance) {
    return invert(species().alpha, q, own, own_tolerance);
  };
  // The transform costs less than the projection, and a method that the user has named is to show its own error.
  if (!numerics_.method.is_default || !solves_systems() || !op_.a().favours_series()) return solver(load, tolerance);
  if (std::exchange(recent_shift_, q) != q || !recent_)
    recent_.emplace(system().pencil(), op_.a().spectrum().mass_floor);
  const NullSpace& null_space = system().null_space();
  if (null_space.dimension() == 0) return recent_->solve(std::move(load), tolerance, solver);
  // A rest that is not worth a solve still has its mass.
  const Vector mean = null_space.mean_of_load(load);
  Vector u = recent_->solve(std::move(load), tolerance, solver);
  null_space.remove_from_function(u);
  add_scaled(u, 1 / q, mean);
  return u;
}

Vector Diffusion::implicit_stage(const Vector& z, double sigma, Vector load, Vector w, double tolerance) {
  add_scaled(load, sigma, system().load_of(z));
  return shifted_solve(sigma, std::move(load), std::move(w), tolerance);
}

/// U = w + (A^α + q + σ)⁻¹ (f + σz − (q + σ) w)
Vector Diffusion::shifted_solve(double sigma, Vector load, Vector w, double tolerance) {
  const double q = sigma + species().reaction;
  if (system().has_boundary_data()) add_scaled(load, -q, system().load_of(w));
  add_scaled(w, 1, system().unknowns().to_nodes(solve(q, std::move(load), tolerance)));
  return w;
}

double Diffusion::greatest_decay() const {
  return (species().diffuses ? std::pow(upper_spectrum(system().pencil()).high, species().alpha) : 0) +
         species().reaction;
}

Vector Diffusion::power_of(const Vector& u) {
  if (!species().diffuses) return scaled(0, u);
  // A relative error ε in each λ^α changes exp(−t λ^α) by less than ε, however many steps there are.
  if (!power_)
    power_.emplace(op_.a(), numerics_.method, SpectralFunction::power(species().alpha), numerics_.tolerance / 2,
                   Promise::of_data);
  return power_->power_of(u);
}

double Diffusion::size_of(const ScalarFunction& g) {
  if (!solves_systems()) return 0;
  const Spectrum& spectrum = op_.a().spectrum();
  return std::max(g(spectrum.first_above), 0.01 * g(system().null_space().dimension() > 0 ? 0 : spectrum.low));
}

double Diffusion::greatest_of(const ScalarFunction& g) {
  return solves_systems() ? greatest_magnitude(g, op_.a().spectrum().low, op_.a().spectrum().high) : 0;
}

FunctionSet Diffusion::functions(std::vector<ScalarFunction> functions, Vector tolerances) {
  FunctionSet set = operator_functions(op_.a(), numerics_.method, std::move(functions), std::move(tolerances),
                                       numerics_.tolerance, cat("exp(−t A^α) for α = ", species().alpha),
                                       "Raise Method/Tolerance, or set Time/Scheme = sdirk2");
  if (!longest_series_ || set.effort().solves > longest_series_->solves) longest_series_ = set.effort();
  return set;
}

SolveReport Diffusion::report() {
  if (longest_series_) return op_.report(longest_series_);
  if (power_) return op_.report(power_->effort());
  return op_.report(inverses_.empty() ? std::nullopt : inverses_.begin()->second.effort());  // that of the longest step
}

}  // namespace specfrac
