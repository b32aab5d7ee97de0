// Computes u = w + (A^α + q)⁻¹ (f − q w) with the lifting w, or A^α (f − w) + q f, or g(A) f.

#include "steady/steady.h"

#include "base/hash.h"
#include "methods/extension.h"
#include "specfrac/base/error.h"

namespace specfrac {

SteadyProblem::Part::Part(const Problem& problem, const Space& space, std::shared_ptr<SpeciesOperator> own_operator)
    : owner(std::move(own_operator)),
      op(*owner),
      data(problem.equation.applies ? interpolate(space, op.species().source, 0) : op.source_load(0)) {
  if (op.species().function)
    op.require_source_for_function();
  else if (op.species().reaction == 0 && !problem.equation.applies)
    op.require_balanced_source(problem.parameters.label("Equation/Source"));
  if (problem.writes_extension && op.system().null_space().dimension() > 0)
    problem.parameters.reject("Output/Extension", "U does not decay if the operator has a null space");
}

SteadyProblem::SteadyProblem(const Problem& problem, const Space& space, Numerics numerics, Log& log,
                             OperatorStore* store)
    : problem_(problem), space_(space), numerics_(std::move(numerics)), probes_(problem, space) {
  const Stopwatch watch;
  OperatorStore own_store;
  for (std::size_t s = 0; s < problem.equation.species.size(); ++s)
    parts_.emplace_back(problem, space,
                        (store != nullptr ? *store : own_store).operator_for(problem, space, s, numerics_, log));
  assembly_seconds_ = watch.seconds();
}

void SteadyProblem::borrow_spectra(const Run& run) {
  for (std::size_t s = 0; s < parts_.size(); ++s)
    if (const auto& spectrum = run.species[s].solve.spectrum)
      parts_[s].op.a().assume_least_eigenvalue(0.7 * (*spectrum)[0]);
}

void SteadyProblem::set_tolerance(double tolerance) {
  numerics_.tolerance = tolerance;
  numerics_.promise = Promise::of_data;
  for (Part& part : parts_) part.function.reset();
}

OperatorFunction& SteadyProblem::function_for(Part& part) {
  if (part.function) return *part.function;
  const Species& species = part.op.species();
  SpectralFunction g = species.function            ? function_of(*species.function)
                       : problem_.equation.applies ? SpectralFunction::power(species.alpha)
                                                   : SpectralFunction::inverse_power(species.alpha, species.reaction);
  return part.function.emplace(part.op.a(), numerics_.method, std::move(g), numerics_.tolerance, numerics_.promise);
}

Vector SteadyProblem::solve_part(Part& part, Vector load) {
  const System& system = part.op.system();
  std::optional<Lifting> lifting;
  Vector boundary_values;
  if (system.has_boundary_data()) {
    boundary_values = system.dirichlet_values(0);
    add_scaled(load, -part.op.species().reaction, system.load_of(boundary_values));
    lifting = {[&](double tolerance) { return part.op.solve_lifting(0, tolerance); },
               statistics_of(space_, boundary_values).l2 / 2};
  }
  Vector u = system.unknowns().to_nodes(function_for(part).solve(load, lifting));
  if (lifting) add_scaled(u, 1, boundary_values);
  return u;
}

Vector SteadyProblem::apply_part(Part& part) {
  const Species& species = part.op.species();
  const Unknowns& unknowns = part.op.system().unknowns();
  OperatorFunction& power = function_for(part);
  Vector homogeneous = part.data;
  add_scaled(homogeneous, -1, part.op.lifting(0));
  Vector result = power.power_of(unknowns.pick(homogeneous));
  add_scaled(result, species.reaction, unknowns.pick(part.data));
  add_scaled(result, -1, part.op.system().pencil().solve_mass(part.op.net_flux_load(0)));
  result = unknowns.to_nodes(result);
  add_scaled(result, species.reaction, part.op.system().dirichlet_values(0));
  return result;
}

/// u = w + σ (u − w). That can enlarge the error by the greatest σ.
void SteadyProblem::scale_by_deviations(Part& part, const Vector& deviations, Vector& u,
                                        std::optional<ErrorBound>& bound) {
  const System& system = part.op.system();
  const Unknowns& unknowns = system.unknowns();
  const Vector w = part.op.lifting(0);
  add_scaled(u, -1, w);
  std::transform(u.begin(), u.end(), deviations.begin(), u.begin(), std::multiplies<>());
  u = unknowns.free_part(u);
  add_scaled(u, 1, w);
  if (bound)
    bound = {bound->absolute * largest_magnitude(system.pencil().comm(), deviations),
             system.pencil().norm(unknowns.pick(u))};
}

Solution SteadyProblem::solve(const WhiteNoise& noise) {
  Solution solution;
  solution.run.seconds["assembly"] = std::exchange(assembly_seconds_, 0);
  for (Part& part : parts_) {
    Stopwatch watch;
    Vector load = part.data;
    if (noise.amplitude > 0) {
      Vector white = part.op.system().noise_load(mix(noise.seed, solution.values.size()));
      if (!noise.gains.empty()) {
        const Vector gains = part.op.system().unknowns().pick(noise.gains);
        std::transform(gains.begin(), gains.end(), white.begin(), white.begin(), std::multiplies<>());
      }
      add_scaled(load, noise.amplitude, white);
    }
    solution.run.seconds["assembly"] += watch.lap();
    solution.values.push_back(problem_.equation.applies ? apply_part(part) : solve_part(part, std::move(load)));
    std::optional<ErrorBound> bound = part.function->error_bound();
    if (!noise.deviations.empty())
      scale_by_deviations(part, noise.deviations[solution.values.size() - 1], solution.values.back(), bound);
    solution.run.seconds["solve"] += space_.comm().max(watch.lap());

    SpeciesReport& report = solution.run.species.emplace_back();
    report.probes = probes_(solution.values.back());
    report.solve = part.op.report(part.function->effort());
    report.solve.error_bound = bound;
    if (!problem_.equation.applies && !report.solve.is_for_function && report.solve.alpha <= 1 &&
        numerics_.method.approximator)
      report.solve.rational = part.function->fractions().approximation().fractions;
  }
  return solution;
}

/// ‖f‖ max |g| + ‖w‖, or ‖u‖ for a power that is applied, in the Euclidean sum over the species.
double SteadyProblem::error_scale(const Run& run) {
  double scale = 0;
  for (std::size_t s = 0; s < parts_.size(); ++s) {
    Part& part = parts_[s];
    if (problem_.equation.applies) {
      scale = std::hypot(scale, run.species[s].solution.l2);
      continue;
    }
    const Species& species = part.op.species();
    const Pencil& pencil = part.op.system().pencil();
    const Spectrum& spectrum = part.op.a().spectrum();
    const double lifted = pencil.load_norm(part.op.system().load_of(part.op.lifting(0)));
    const double greatest = species.function ? greatest_magnitude(function_of(*species.function).values,
                                                                  spectrum.first_above, spectrum.high)
                                             : 1 / (std::pow(spectrum.first_above, species.alpha) + species.reaction);
    scale = std::hypot(scale, pencil.load_norm(part.data) * greatest + lifted);
  }
  return scale;
}

/// One shifted solve for each mode of the formula in extension/cylinder.h (survey §4.1).
Grid SteadyProblem::extension(const Vector& u) {
  Part& part = parts_[0];
  const Species& species = part.op.species();
  const System& system = part.op.system();
  const Spectrum& spectrum = part.op.a().spectrum();
  const auto [delta, target] = numerics_.method.approximator->scaled(
      species.alpha, species.reaction, spectrum.low, spectrum.high, part.function->fractions().method_tolerance());
  const Cylinder cylinder = Extension(problem_.parameters).cylinder(target);

  // The flux through the base is f − q u. The lifting does not vary with y.
  Vector flux = part.data;
  add_scaled(flux, -species.reaction, system.load_of(u));
  std::vector<Vector> layers(cylinder.levels().size(), part.op.lifting(0));
  const double scale = std::pow(delta, -species.alpha);
  for (const Cylinder::Mode& mode : cylinder.modes()) {
    const PartialFractions resolvent =
        mode.theta == 0 ? PartialFractions{1, {}} : PartialFractions{0, {{delta / mode.theta, delta / mode.theta}}};
    const double tolerance = 0.1 * numerics_.tolerance * static_cast<double>(resolvent(spectrum.low));
    const Vector amplitude = system.unknowns().to_nodes(part.op.a().apply(resolvent, flux, tolerance).values);
    for (std::size_t level = 0; level < layers.size(); ++level)
      add_scaled(layers[level], scale * mode.profile[level], amplitude);
  }

  Grid grid = extrude(make_grid(space_.cells(), space_.nodes(), {}, {}),
                      scaled(1 / std::sqrt(delta), cylinder.levels()), problem_.domain.traits().dimension);
  Vector& values = grid.point_data.emplace_back(species.name, Vector()).second;
  for (const Vector& layer : layers) values.insert(values.end(), layer.begin(), layer.end());
  return grid;
}

}  // namespace specfrac
