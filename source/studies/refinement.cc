// Refines all cells, the marked ones, or what an hp study asks for.

#include "studies/refinement.h"

namespace specfrac {

Refinement::Refinement(Case& problem, const StudySettings& study)
    : problem_(problem), study_(study), hp_(problem, study.tolerance) {
  if (study.strategy == Strategy::hp) set_solver_tolerance(1e-3, 1);
}

/// An hp study solves each mesh only as exactly as its error is worth, unless the user has named that tolerance too.
void Refinement::set_solver_tolerance(double error, double norm) {
  if (problem_.parameters.entry("Method/Tolerance").origin.empty() && norm > 0)
    problem_.numerics.tolerance = std::clamp(0.02 * error / norm, 1e-14, 1e-4);
}

void Refinement::plan(const Space& space, const Run& run, const ErrorEstimate& estimate) {
  if (study_.strategy == Strategy::adaptive)
    step_.marks = mark_cells(space.comm(), estimate.indicators(), study_.refined_share,
                             problem_.domain.traits().dimension, problem_.domain.degree());
  if (study_.strategy != Strategy::hp) return;
  step_ = hp_.next_step(space, estimate);
  double norm = 0;
  for (const SpeciesReport& species : run.species) norm = std::hypot(norm, species.solution.l2);
  set_solver_tolerance(hp_.forecast(), norm);
}

std::string Refinement::obstacle() const {
  const bool is_hp = study_.strategy == Strategy::hp;
  if (is_hp && !hp_.obstacle().empty()) return hp_.obstacle();
  // An adaptive cycle mostly adds less than half as many cells again.
  const double doublings = is_hp ? std::log2(hp_.growth()) : 0.6;
  const double further = study_.strategy == Strategy::uniform ? 1 : doublings / problem_.domain.traits().dimension;
  return problem_.domain.obstacle_to_refinement(further, study_.estimates);
}

void Refinement::carry_out() {
  switch (study_.strategy) {
    case Strategy::uniform:
      return problem_.domain.refine();
    case Strategy::adaptive:
      return problem_.domain.adapt(step_.marks);
    case Strategy::hp:
      return problem_.domain.take(step_);
  }
}

std::string Refinement::diagnosis() const {
  return hp_.main_cause().empty() ? "" : ". Most of the error " + hp_.main_cause();
}

}  // namespace specfrac
