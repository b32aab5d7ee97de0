// Refines all cells, the marked ones, or what an hp study asks for.

#include "studies/refinement.h"

namespace specfrac {
namespace {

bool names_solver_tolerance(const Problem& problem) { return !problem.parameters.is_auto("Method/Tolerance"); }

/// Whether the least eigenvalue on a coarse mesh is close enough to that on a finer one. Other coefficients can hide a
/// low mode from it, and Method/Delta and Method/Tolerance call for a sharp value.
bool keeps_spectrum(const Case& problem) {
  const auto is_plain = [](const Species& species) {
    return species.diffusion.is_uniform() && species.potential.is_zero() &&
           std::all_of(species.conditions.begin(), species.conditions.end(),
                       [](const auto& c) { return c.robin.is_zero(); });
  };
  const std::vector<Species>& species = problem.equation.species;
  const auto& approximator = problem.numerics.method.approximator;
  return std::all_of(species.begin(), species.end(), is_plain) && approximator && approximator->delta() == 0 &&
         !species[0].function && !names_solver_tolerance(problem);
}

/// Whether any mesh of degree 2 shows the lowest mode, however far off u is in the layers that it still lacks.
bool has_tame_modes(const Case& problem) {
  const std::vector<LayerTarget>& targets = problem.domain.layering().targets();
  for (const Species& species : problem.equation.species)
    for (const BoundaryCondition& condition : species.conditions)
      if (condition.inside) return false;
  return std::none_of(targets.begin(), targets.end(), std::mem_fn(&LayerTarget::pollutes));
}

}  // namespace

Refinement::Refinement(Case& problem, const StudySettings& study)
    : problem_(problem), study_(study), hp_(problem, study) {
  if (problem.domain.moves() && study.estimates) cells_.emplace(problem, study);
  if (!problem.time.is_steady() && study.estimates)
    time_.emplace(problem, study);
  else if (study.strategy == Strategy::hp)
    set_solver_tolerance(1e-3, 1);
}

/// An hp study solves each mesh only as exactly as its error is worth, unless the user has named that tolerance too.
void Refinement::set_solver_tolerance(double error, double norm) {
  if (!names_solver_tolerance(problem_) && norm > 0)
    problem_.numerics.tolerance = std::clamp(0.1 * error / norm, 1e-14, 1e-4);
}

void Refinement::plan(const Space& space, const Run& run, const ErrorEstimate& estimate, double bound) {
  if (time_) {
    const std::optional<double> tolerance = time_->tolerance_of_mesh(estimate.history);
    keeps_mesh_ = tolerance && bound <= *tolerance && run.estimate;
    const bool plans_hp = study_.strategy == Strategy::hp && !keeps_mesh_;
    if (plans_hp) step_ = hp_.next_step(space, estimate, tolerance);
    double forecast = plans_hp ? hp_.forecast() : keeps_mesh_ ? 0 : 0.1 * estimate.total;
    if (cells_ && !keeps_mesh_) forecast = cells_->plan(estimate, *run.mesh_changes, tolerance);
    return time_->plan(estimate.history, bound, forecast);
  }
  if (study_.strategy == Strategy::adaptive)
    step_.marks = mark_cells(space.comm(), estimate.indicators(), study_.refined_share,
                             problem_.domain.traits().dimension, problem_.domain.degree());
  if (study_.strategy != Strategy::hp) return;
  step_ = hp_.next_step(space, estimate, study_.tolerance);
  double norm = 0;
  for (const SpeciesReport& species : run.species) norm = std::hypot(norm, species.solution.l2);
  set_solver_tolerance(hp_.forecast(), norm);
  if (!run_with_spectra_ && (estimate.total < 0.2 * norm || has_tame_modes(problem_)) && keeps_spectrum(problem_))
    run_with_spectra_ = run;
}

std::string Refinement::obstacle() const {
  if (time_ && (keeps_mesh_ || !time_->obstacle().empty())) return time_->obstacle();
  if (cells_) return cells_->obstacle();
  const bool is_hp = study_.strategy == Strategy::hp;
  if (is_hp && !hp_.obstacle().empty()) return hp_.obstacle();
  // An adaptive cycle mostly adds less than half as many cells again.
  const double doublings = is_hp ? std::log2(hp_.growth()) : 0.6;
  const double further = study_.strategy == Strategy::uniform ? 1 : doublings / problem_.domain.traits().dimension;
  return problem_.domain.obstacle_to_refinement(further, study_.estimates);
}

void Refinement::carry_out() {
  if (keeps_mesh_ || cells_) return;
  switch (study_.strategy) {
    case Strategy::uniform:
      return problem_.domain.refine();
    case Strategy::adaptive:
      return problem_.domain.adapt(step_.marks);
    case Strategy::hp:
      return problem_.domain.take(step_);
  }
}

void Refinement::store(Checkpoint::Figures& figures) const {
  figures["tolerance of steps"] = {time_->present()};
  if (cells_) cells_->store(figures);
}

void Refinement::restore(const Checkpoint::Figures& figures) {
  time_->return_to(figures.at("tolerance of steps").at(0));
  if (cells_) cells_->restore(figures);
}

std::string Refinement::diagnosis() const {
  if (time_ && (keeps_mesh_ || !time_->obstacle().empty())) return "";
  return hp_.main_cause().empty() ? "" : ". Most of the error " + hp_.main_cause();
}

}  // namespace specfrac
