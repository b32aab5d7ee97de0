// Solves for the lifting of the boundary data, and checks loads against the null space.

#include "problem/species_operator.h"

#include "specfrac/base/error.h"

namespace specfrac {

SpeciesOperator::SpeciesOperator(const Problem& problem, const Space& space, const Species& species,
                                 const Numerics& numerics, Log& log)
    : species_(species),
      system_(space, species, problem.equation),
      a_(system_.pencil(), system_.null_space(), numerics.solver),
      dimension_(problem.domain.traits().dimension),
      tolerance_(numerics.tolerance),
      flux_label_(problem.parameters.label("Boundary/Neumann")),
      log_(log) {
  if (!numerics.method.approximator) DenseEigenbasis::check_size(system_.pencil().partition().size());
  if (numerics.method.approximator && numerics.method.approximator->delta() > 0) a_.ask_for_sharp_spectrum();
  if (!system_.has_boundary_data()) return;
  system_.dirichlet_values(0);
  checked_flux(0);
}

void SpeciesOperator::require_zero_mean(const Vector& load, const std::string& complaint) {
  const NullSpace& null_space = system_.null_space();
  if (null_space.dimension() == 0) return;
  Vector magnitudes(load.size());
  std::transform(load.begin(), load.end(), magnitudes.begin(), [](double value) { return std::abs(value); });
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
  log_.say(cat("note: the data of ", species_.name, " have a mean of ", scientific(share, 1),
               " of their magnitude on this mesh, which is removed"));
}

Vector SpeciesOperator::checked_flux(double t) {
  Vector flux = system_.flux_load(t);
  require_zero_mean(flux, flux_label_ +
                              ": the lifting A w = 0 needs a flux of zero mean on each piece of the mesh without "
                              "a Dirichlet or Robin boundary; add such a boundary or a potential");
  return flux;
}

Vector SpeciesOperator::lifting(double t) {
  if (last_lifting_ && (last_lifting_->first == t || !system_.has_moving_boundary_data())) return last_lifting_->second;
  Vector w = system_.dirichlet_values(t);
  if (system_.has_boundary_data()) {
    Vector load = checked_flux(t);
    add_scaled(load, -1, system_.stiffness_load(w));
    // The load is concentrated at the boundary, so its norm says little. But ‖w‖ ≥ ‖M⁻¹ load‖/λN.
    const Spectrum& spectrum = a_.spectrum();
    const double tolerance = std::max(0.1 * tolerance_ / spectrum.high, 1e-16 / spectrum.low);
    add_scaled(w, 1, system_.unknowns().to_nodes(a_.apply({0, {{1, 0}}}, std::move(load), tolerance)));
  }
  last_lifting_ = {t, w};
  return w;
}

SolveReport SpeciesOperator::report(const FractionalInverse* function) {
  SolveReport report;
  report.unknowns = system_.pencil().partition().size();
  report.alpha = species_.alpha;
  report.reaction = species_.reaction;
  report.iterations = a_.take_iterations();
  if (const auto& spectrum = a_.known_spectrum()) report.spectrum = {spectrum->low, spectrum->high};
  if (function == nullptr) return report;
  report.shifts = static_cast<int>(function->approximation().fractions.size());
  report.solves = function->solves();
  report.rational_error = function->rational_error();
  return report;
}

}  // namespace specfrac
