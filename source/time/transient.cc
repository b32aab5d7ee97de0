// Sets the species up, and takes fixed or controlled steps.

#include "time/transient.h"

namespace specfrac {
namespace {

/// hp puts faces on the jumps, and a node there would take the value of one side. The load has the right mass.
Vector initial_unknowns(const Problem& problem, const System& system) {
  const Field& field = system.species().initial_value;
  const Regions& materials = problem.domain.traits().materials;
  const bool has_materials = materials.n_tags() > (materials.has_untagged ? 1 : 2);
  if (!problem.domain.is_hp() || field.is_uniform() || !(field.may_jump() || has_materials))
    return system.unknowns().pick(interpolate(system.space(), field, 0));
  Vector load = system.field_load(field, 0);
  add_scaled(load, -1, system.load_of(system.dirichlet_values(0)));
  return system.pencil().solve_mass(std::move(load));
}

}  // namespace

TransientProblem::TransientProblem(const Problem& problem, const TimeSettings& time, const Space& space,
                                   const Numerics& numerics, Log& log, OperatorStore* store)
    : time_(time), probes_(problem, space) {
  const Stopwatch watch;
  state_.step_size = time.step;
  const std::vector<Species>& species = problem.equation.species;
  const std::optional<InitialFrame>& frame = problem.initial_frame;
  const std::vector<Vector> from_frame = frame ? frame->values_on(space) : std::vector<Vector>();
  OperatorStore own_store;
  std::vector<const System*> systems;
  for (std::size_t s = 0; s < species.size(); ++s) {
    const Diffusion& diffusion = diffusions_.emplace_back(
        (store != nullptr ? *store : own_store).operator_for(problem, space, s, numerics, log), numerics);
    systems.push_back(&diffusion.system());
    const System& system = diffusion.system();
    state_.values.push_back(diffusion.from_unknowns(
        frame && frame->has(s) ? system.unknowns().pick(from_frame[s]) : initial_unknowns(problem, system), 0));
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
    last_parts_ = control_->advance(state_);
  } else {
    const Step step = course_->step_from(state_.t, state_.step_size);
    course_->advance(state_, step);
    state_.t = step.next;
    last_parts_ = {step};
  }
  if (!time_.is_exact()) ++state_.steps;
  solve_seconds_ += watch.seconds();
}

bool TransientProblem::is_at_output() const {
  return is_finished() || (time_.frame_every > 0 && state_.steps % time_.frame_every == 0) ||
         std::binary_search(time_.frame_times.begin(), time_.frame_times.end(), state_.t);
}

void TransientProblem::follow(const std::vector<Step>& parts) {
  Fields fields = state_;
  if (control_)
    control_->take(fields, parts);
  else
    for (const Step& part : parts) course_->advance(fields, part);
  static_cast<Fields&>(state_) = std::move(fields);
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
