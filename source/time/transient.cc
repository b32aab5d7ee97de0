// Sets the species up, and takes fixed or controlled steps.

#include "time/transient.h"

#include "kinetics/kinetics.h"
#include "systems/system_transfer.h"

namespace specfrac {
namespace {

/// Faces may lie on the jumps, and a node there would take the value of one side. The load has the right mass.
Vector initial_unknowns(const Problem& problem, const System& system) {
  const Field& field = system.species().initial_value;
  const Regions& materials = problem.domain.traits().materials;
  const bool has_materials = materials.n_tags() > (materials.has_untagged ? 1 : 2);
  const bool has_care = problem.domain.is_hp() || problem.domain.moves();
  if (!has_care || field.is_uniform() || !(field.may_jump() || has_materials))
    return system.unknowns().pick(interpolate(system.space(), field, 0));
  Vector load = system.field_load(field, 0);
  add_scaled(load, -1, system.load_of(system.dirichlet_values(0)));
  return system.pencil().solve_mass(std::move(load));
}

}  // namespace

TransientProblem::TransientProblem(const Problem& problem, const TimeSettings& time, std::shared_ptr<const Space> space,
                                   Numerics numerics, Log& log, OperatorStore* store)
    : problem_(problem),
      time_(time),
      numerics_(std::move(numerics)),
      log_(log),
      earlier_iterations_(problem.equation.species.size()) {
  restart_on(std::move(space), store);
}

Stepper::Context TransientProblem::context_of(OnSpace& on) const {
  return {time_, *on.space, problem_.equation.species, on.diffusions, *on.rates};
}

std::unique_ptr<TransientProblem::OnSpace> TransientProblem::assemble(std::shared_ptr<const Space> space,
                                                                      OperatorStore* store) const {
  Probes probes(problem_, *space);
  auto on = std::make_unique<OnSpace>(OnSpace{std::move(space), std::move(probes)});
  OperatorStore own_store;
  std::vector<const System*> systems;
  for (std::size_t s = 0; s < problem_.equation.species.size(); ++s) {
    on->diffusions.emplace_back(
        (store != nullptr ? *store : own_store).operator_for(problem_, *on->space, s, numerics_, log_), numerics_);
    systems.push_back(&on->diffusions.back().system());
  }
  on->rates.emplace(std::move(systems));
  on->course.emplace(context_of(*on), numerics_.tolerance);
  return on;
}

void TransientProblem::require_stable_step() const {
  const std::vector<Species>& species = problem_.equation.species;
  for (std::size_t s = 0; s < species.size(); ++s) {
    const double limit = on_->course->stepper().stability_limit(s);
    if (limit >= (time_.chooses_steps ? 1e-9 * time_.end : std::min(time_.step, time_.end))) continue;
    problem_.parameters.reject(
        "Time/Step",
        cat("the ", time_.scheme->name, " scheme's stability limit for ", species[s].name, " is ", scientific(limit, 4),
            time_.chooses_steps ? "; that is more than 1e9 steps, so take" : "; take a smaller step, or",
            " another Time/Scheme"));
  }
}

void TransientProblem::restart_on(std::shared_ptr<const Space> space, OperatorStore* store) {
  const Stopwatch watch;
  on_.reset();
  on_ = assemble(std::move(space), store);
  require_stable_step();
  state_ = {};
  state_.step_size = time_.step;
  const std::optional<InitialFrame>& frame = problem_.initial_frame;
  const std::vector<Vector> from_frame = frame ? frame->values_on(*on_->space) : std::vector<Vector>();
  for (std::size_t s = 0; s < on_->diffusions.size(); ++s) {
    const System& system = on_->diffusions[s].system();
    state_.values.push_back(on_->diffusions[s].from_unknowns(
        frame && frame->has(s) ? system.unknowns().pick(from_frame[s]) : initial_unknowns(problem_, system), 0));
  }
  on_->course->stepper().start(state_);
  if (time_.step_tolerance) on_->control.emplace(context_of(*on_), *on_->course, state_.values, log_);
  assembly_seconds_ += watch.seconds();
}

double TransientProblem::boundary_time() const {
  const Switches::Gap* gap = on_->course->switches().gap_at(state_.t);
  return gap != nullptr ? gap->before : state_.t;
}

void TransientProblem::move_to(std::shared_ptr<const Space> space, const CellTransfer& transfer, OperatorStore* store) {
  const Stopwatch watch;
  const std::unique_ptr<OnSpace> old = std::exchange(on_, assemble(std::move(space), store));
  for (std::size_t s = 0; s < on_->diffusions.size(); ++s) {
    Diffusion& diffusion = on_->diffusions[s];
    diffusion.borrow_spectrum(old->diffusions[s]);
    const SystemTransfer carry(old->diffusions[s].system(), diffusion.system(), transfer);
    const Vector fixed = diffusion.from_unknowns(Vector(diffusion.system().pencil().n_owned(), 0), boundary_time());
    state_.values[s] = carry.values(state_.values[s], fixed);
    if (!state_.memories.empty())
      for (Vector& term : state_.memories[s].terms) term = carry.load(std::move(term));
    earlier_iterations_[s] = std::max(earlier_iterations_[s], old->diffusions[s].report().iterations);
  }
  on_->course->stepper().take_over(state_);
  if (time_.step_tolerance) on_->control.emplace(context_of(*on_), *on_->course, state_.values, log_);
  assembly_seconds_ += watch.seconds();
}

std::pair<double, std::vector<Vector>> TransientProblem::look_ahead(double tolerance) {
  const Stopwatch watch;
  const ReactionRates& rates = *on_->rates;
  const double slope = rates.greatest_slope(state_.values, rates(state_.values, state_.t), state_.t);
  const double quickest = std::pow(slope, -1 / least_time_order(problem_.equation.species));
  const double least = time_.step_tolerance ? time_.shortest_step(state_.t) : time_.step;
  Step step = on_->course->step_from(state_.t, std::max(std::fmin(time_.end / 20, quickest), least));
  for (; step.dt > time_.shortest_step(state_.t); step.next = step.t + (step.dt /= 4)) {
    try {
      Fields fields = state_;
      on_->course->advance(fields, {step.t, step.dt, step.next, tolerance, false, /*is_probe=*/true});
      solve_seconds_ += watch.seconds();
      return {step.next, std::move(fields.values)};
    } catch (const BlowUp&) {
      continue;
    }
  }
  return {state_.t, state_.values};  // the true step will say why
}

void TransientProblem::advance() {
  const Stopwatch watch;
  if (on_->control) {
    last_parts_ = on_->control->advance(state_);
  } else {
    const Step step = on_->course->step_from(state_.t, state_.step_size);
    on_->course->advance(state_, step);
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
  if (on_->control)
    on_->control->take(fields, parts);
  else
    for (const Step& part : parts) on_->course->advance(fields, part);
  static_cast<Fields&>(state_) = std::move(fields);
  if (!parts.empty()) state_.t = parts.back().next;
}

Solution TransientProblem::solution() {
  Solution solution{state_.values, {}, on_->space};
  solution.run.time = state_.t;
  solution.run.steps = state_.steps;
  solution.run.seconds["assembly"] = assembly_seconds_;
  solution.run.seconds["solve"] = solve_seconds_;
  for (std::size_t s = 0; s < on_->diffusions.size(); ++s) {
    SpeciesReport& report = solution.run.species.emplace_back();
    report.solve = on_->diffusions[s].report();
    report.solve.iterations = std::max(report.solve.iterations, earlier_iterations_[s]);
    report.probes = on_->probes(state_.values[s]);
  }
  return solution;
}

Checkpoint::State TransientProblem::stored() const {
  Checkpoint::State own{{}, {}, state_.memories};
  for (std::size_t s = 0; s < on_->diffusions.size(); ++s) {
    const System& system = on_->diffusions[s].system();
    own.keys.push_back(&system.keys());
    own.values.push_back(system.unknowns().pick(state_.values[s]));
  }
  return own;
}

void TransientProblem::restore(const Checkpoint& checkpoint, Checkpoint::State own) {
  state_ = {{std::move(own.values), std::move(own.memories)},
            checkpoint.time,
            checkpoint.steps,
            checkpoint.step_size,
            checkpoint.floors};
  for (std::size_t s = 0; s < on_->diffusions.size(); ++s)
    state_.values[s] = on_->diffusions[s].from_unknowns(state_.values[s], boundary_time());
  if (problem_.domain.moves()) on_->course->stepper().take_over(state_);
}

}  // namespace specfrac
