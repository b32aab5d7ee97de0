// Sets the species up, and takes fixed or controlled steps.

#include "time/transient.h"

namespace specfrac {

TransientProblem::TransientProblem(const Problem& problem, const TimeSettings& time, const Space& space,
                                   const Numerics& numerics, Log& log, OperatorStore* store)
    : time_(time), probes_(problem, space) {
  const Stopwatch watch;
  state_.step_size = time.step;
  const std::vector<Species>& species = problem.equation.species;
  OperatorStore own_store;
  std::vector<const System*> systems;
  for (std::size_t s = 0; s < species.size(); ++s) {
    const Diffusion& diffusion = diffusions_.emplace_back(
        (store != nullptr ? *store : own_store).operator_for(problem, space, s, numerics, log), numerics);
    systems.push_back(&diffusion.system());
    state_.values.push_back(diffusion.from_unknowns(
        diffusion.system().unknowns().pick(interpolate(space, species[s].initial_value, 0)), 0));
  }
  const Stepper::Context context{time, space, species, diffusions_, rates_.emplace(std::move(systems))};
  Stepper& stepper = course_.emplace(context, numerics.tolerance).stepper();
  for (std::size_t s = 0; s < species.size(); ++s) {
    const double limit = stepper.stability_limit(s);
    if (limit >= (time.chooses_steps ? 1e-9 * time.end : std::min(time.step, time.end))) continue;
    problem.parameters.reject(
        "Time/Step",
        cat("the ", time.scheme->name, " scheme's stability limit for ", species[s].name, " is ", scientific(limit, 4),
            time.chooses_steps ? "; that is more than 1e9 steps, so take" : "; take a smaller step, or",
            " another Time/Scheme"));
  }
  stepper.start(state_);
  if (time.step_tolerance) control_.emplace(context, *course_, state_.values, log);
  assembly_seconds_ = watch.seconds();
}

void TransientProblem::advance() {
  const Stopwatch watch;
  if (control_) {
    control_->advance(state_);
  } else {
    const Step step = course_->step_from(state_.t, state_.step_size);
    course_->advance(state_, step);
    state_.t = step.next;
  }
  if (!time_.is_exact()) ++state_.steps;
  solve_seconds_ += watch.seconds();
}

Solution TransientProblem::solution() {
  Solution solution{state_.values, {}};
  solution.run.time = state_.t;
  solution.run.steps = state_.steps;
  solution.run.seconds["assembly"] = assembly_seconds_;
  solution.run.seconds["solve"] = solve_seconds_;
  for (std::size_t s = 0; s < diffusions_.size(); ++s) {
    SpeciesReport& report = solution.run.species.emplace_back();
    report.solve = diffusions_[s].report();
    report.probes = probes_(state_.values[s]);
  }
  return solution;
}

std::vector<const std::vector<std::int64_t>*> TransientProblem::keys() const {
  std::vector<const std::vector<std::int64_t>*> all;
  for (const Diffusion& diffusion : diffusions_) all.push_back(&diffusion.system().keys());
  return all;
}

std::vector<Vector> TransientProblem::unknowns() const {
  std::vector<Vector> all;
  for (std::size_t s = 0; s < diffusions_.size(); ++s)
    all.push_back(diffusions_[s].system().unknowns().pick(state_.values[s]));
  return all;
}

void TransientProblem::restore(TimeState state) {
  state_ = std::move(state);
  const Switches::Gap* gap = course_->switches().gap_at(state_.t);  // the next step will cross it
  for (std::size_t s = 0; s < diffusions_.size(); ++s)
    state_.values[s] = diffusions_[s].from_unknowns(state_.values[s], gap != nullptr ? gap->before : state_.t);
}

}  // namespace specfrac
