// Solves for the lifting of the boundary data, and checks loads against the null space.

#include "problem/species_operator.h"

#include "specfrac/base/error.h"

namespace specfrac {

SpeciesOperator::SpeciesOperator(const Problem& problem, const Space& space, const Species& species,
                                 const Numerics& numerics, Log& log)
    : system_(space, species, problem.equation),
      a_(system_.pencil(), system_.null_space(), numerics.solver),
      dimension_(problem.domain.traits().dimension),
      tolerance_(numerics.tolerance),
      flux_label_(problem.parameters.label("Boundary/Neumann")),
      log_(log) {
  if (!species.diffuses) a_.vanish();
  if (!numerics.method.approximator && !a_.uses_transform())
    DenseEigenbasis::check_size(system_.pencil().partition().size());
  if (numerics.method.approximator && numerics.method.approximator->delta() > 0) a_.ask_for_sharp_spectrum();
  if (problem.equation.is_periodic())
    for (const std::string& entry : system_.entries_hidden_by_periodicity())
      log.note(cat(problem.parameters.label(entry), " has no effect on ", species.name,
                   ": the faces that it covers are periodic"));
  if (!system_.has_boundary_data()) return;
  system_.dirichlet_values(0);
  checked_flux(0);
}

void SpeciesOperator::turn_to(const Species& other) {
  system_.turn_to(other);
  if (system_.has_boundary_data()) checked_flux(0);
}

bool SpeciesOperator::takes_net_flux() const {
  return species().alpha == 1 && system_.null_space().dimension() > 0 && system_.has_boundary_data();
}

Vector SpeciesOperator::net_flux_load(double t) const {
  if (!takes_net_flux()) return Vector(system_.pencil().n_owned(), 0);  // NOLINT(modernize-return-braced-init-list)
  return system_.pencil().mass_times(system_.null_space().mean_of_load(system_.flux_load(t)));
}

Vector SpeciesOperator::source_load(double t) const {
  Vector load = system_.source_load(t);
  if (takes_net_flux()) add_scaled(load, 1, net_flux_load(t));
  return load;
}

bool SpeciesOperator::has_moving_source() const {
  return species().source.uses_time() || (takes_net_flux() && system_.has_moving_boundary_data());
}

void SpeciesOperator::require_balanced_source(const std::string& label) {
  if (system_.null_space().dimension() == 0) return;
  std::vector<Vector> loads{system_.source_load(0)};
  if (takes_net_flux()) loads.push_back(system_.flux_load(0));
  require_zero_mean(loads,
                    cat(label, ": the operator has constants in its null space, so with q = 0 the source",
                        takes_net_flux() ? ", with the flux of Boundary/Neumann," : "",
                        " must have zero mean on each piece of the mesh; subtract the mean, or set Equation/Reaction"));
}

void SpeciesOperator::require_source_for_function() {
  const SpectralFunction g = function_of(*species().function);
  if (std::isfinite(g(0))) return;
  require_zero_mean({system_.source_load(0)},
                    g.label +
                        ": the function is not finite at lambda = 0, which is the eigenvalue of the constants. Give it "
                        "a value there, as in 'lambda > 0 ? ... : 1', or give the source zero mean on each piece of "
                        "the mesh");
}

void SpeciesOperator::require_zero_mean(const std::vector<Vector>& loads, const std::string& complaint) {
  const NullSpace& null_space = system_.null_space();
  if (null_space.dimension() == 0) return;
  Vector load(loads[0].size(), 0);
  Vector magnitudes = load;
  for (const Vector& part : loads) {
    add_scaled(load, 1, part);
    for (std::size_t i = 0; i < part.size(); ++i) magnitudes[i] += std::abs(part[i]);
  }
  const Vector means = null_space.mean_of_load(load);
  const Vector sizes = null_space.mean_of_load(magnitudes);
  double share = 0;
  for (std::size_t i = 0; i < load.size(); ++i)
    share = std::max(share, sizes[i] > 0 ? std::abs(means[i]) / sizes[i] : 0);
  share = system_.pencil().comm().max(share);

  const double mesh_width = std::pow(static_cast<double>(system_.pencil().partition().size()), -1.0 / dimension_);
  if (share > std::min(0.03, 2 * mesh_width))
    throw InputError(cat(complaint, " (its mean is ", fixed(100 * share, 2), "% of its mean magnitude)"));
  if (share <= std::max(tolerance_, 1e-12) || std::exchange(has_noted_mean_, true)) return;
  log_.note(cat("the data of ", species().name, " have a mean of ", scientific(share, 1),
                " of their magnitude on this mesh, which is removed"));
}

Vector SpeciesOperator::checked_flux(double t) {
  Vector flux = system_.flux_load(t);
  if (!takes_net_flux())
    require_zero_mean({flux},
                      flux_label_ +
                          ": a net flux into an insulated body has no meaning unless α = 1, since A^α acts on u − w "
                          "and A w = 0 has a solution only for a flux of zero mean. Put the net flux into "
                          "Equation/Source, or add a Dirichlet or Robin boundary or a potential");
  return flux;
}

Bounded SpeciesOperator::solve_lifting(double t, double tolerance) {
  if (system_.has_moving_boundary_data()) return solve_lifting_anew(t, tolerance);
  if (!resting_lifting_ || resting_lifting_->first > tolerance || a_.varies_rounding()) {
    Bounded w = solve_lifting_anew(t, tolerance);
    if (a_.varies_rounding()) return w;
    resting_lifting_ = {tolerance, std::move(w)};
  }
  return resting_lifting_->second;
}

Bounded SpeciesOperator::solve_lifting_anew(double t, double tolerance) {
  Vector load = checked_flux(t);
  add_scaled(load, -1, system_.stiffness_load(system_.dirichlet_values(t)));
  // The load is concentrated at the boundary, so its norm says little. But ‖w‖ ≥ ‖M⁻¹ load‖/λN, which is mostly far
  // too cautious.
  const Spectrum& spectrum = a_.spectrum();
  const PartialFractions inverse{0, {{1, 0}}};
  Bounded w = a_.apply(inverse, load, std::max(tolerance / spectrum.high, 1e-16 / spectrum.low));
  const double allowed = tolerance * system_.pencil().norm(w.values);
  if (w.error <= allowed) return w;
  const double per_load = std::max(allowed / 2 / w.data_norm, tolerance / spectrum.high);
  return a_.apply(inverse, load, per_load);
}

Vector SpeciesOperator::lifting(double t) {
  if (last_lifting_ && (last_lifting_->first == t || !system_.has_moving_boundary_data())) return last_lifting_->second;
  Vector w = system_.dirichlet_values(t);
  if (system_.has_boundary_data())
    add_scaled(w, 1, system_.unknowns().to_nodes(solve_lifting(t, 0.1 * tolerance_).values));
  last_lifting_ = {t, w};
  return w;
}

SolveReport SpeciesOperator::report(const std::optional<Effort>& effort) {
  SolveReport report;
  report.unknowns = system_.pencil().partition().size();
  report.alpha = species().alpha;
  report.reaction = species().reaction;
  report.is_for_function = species().function.has_value();
  report.solver = species().diffuses ? a_.settings().kind->name : "none";
  report.iterations = a_.take_iterations();
  if (const auto& spectrum = a_.known_spectrum()) report.spectrum = {spectrum->low, spectrum->high};
  if (!effort) return report;
  report.shifts = effort->shifts;
  report.solves = effort->solves;
  report.rational_error = effort->rational_error;
  return report;
}

}  // namespace specfrac
