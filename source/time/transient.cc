// Lays out the steps, and controls their size by step doubling.

#include "time/transient.h"

#include "time/kinetics.h"

namespace specfrac {
namespace {

/// In units of the time. Shorter steps would be lost in its rounding.
constexpr double shortest_step = 1e-13;
/// A step of this fraction of Time/Step changes no digit, and its reciprocal could overflow.
constexpr double negligible_step = 1e-40;

}  // namespace

TransientProblem::TransientProblem(const Problem& problem, const TimeSettings& time, const Space& space,
                                   const Numerics& numerics, Log& log, OperatorStore* store)
    : problem_(problem),
      time_(time),
      space_(space),
      log_(log),
      probes_(problem, space),
      tolerance_(numerics.tolerance) {
  const Stopwatch watch;
  state_.step_size = time.step;
  const std::vector<Species>& species = problem.equation.species;
  OperatorStore own_store;
  for (std::size_t s = 0; s < species.size(); ++s) {
    const Diffusion& diffusion = diffusions_.emplace_back(
        (store != nullptr ? *store : own_store).operator_for(problem, space, s, numerics, log), numerics);
    state_.values.push_back(diffusion.from_unknowns(
        diffusion.system().unknowns().pick(interpolate(space, species[s].initial_value, 0)), 0));
    if (time.step_tolerance) initial_sizes_.push_back(statistics_of(space, state_.values.back()).l2);
  }
  const bool has_memory =
      std::any_of(species.begin(), species.end(), [](const Species& s) { return s.time_order < 1; });
  stepper_ = (has_memory ? time.scheme->create_memory_stepper
                         : time.scheme->create_stepper)({time, space, species, diffusions_});
  for (std::size_t s = 0; s < species.size(); ++s)
    if (const double limit = stepper_->stability_limit(s); std::min(time.step, time.end) > limit)
      problem.parameters.reject(
          "Time/Step", cat("the ", time.scheme->name, " scheme's stability limit for ", species[s].name, " is ",
                           scientific(limit, 4), "; take a smaller step, or another Time/Scheme"));
  stepper_->start(state_);
  assembly_seconds_ = watch.seconds();
}

bool TransientProblem::is_stable(double step) const {
  for (std::size_t s = 0; s < diffusions_.size(); ++s)
    if (step > stepper_->stability_limit(s)) return false;
  return true;
}

double TransientProblem::slack(double t, double size) { return std::max(1e-6, 5e-16 * t / size); }

Step TransientProblem::next_step() const {
  const double size = state_.step_size;
  const std::vector<double>& frames = time_.frame_times;
  const auto frame = std::upper_bound(frames.begin(), frames.end(), state_.t);
  const double stop = frame != frames.end() ? *frame : time_.end;
  if (time_.is_exact()) return {state_.t, stop - state_.t, stop, tolerance_};
  double next = (std::floor(state_.t / size + slack(state_.t, size)) + 1) * size;
  if (next > stop - slack(state_.t, size) * std::min(size, time_.end)) next = stop;
  // Full steps have one size to the last bit, so that they share one rational function.
  const double dt = std::abs(next - state_.t - size) <= 4e-16 * next ? size : next - state_.t;
  // The errors of the steps add up, so each gets the share of the tolerance that it has of the whole time. Those that
  // an output time cuts short have a further 1% among them.
  const double least_share = std::min(size / time_.end, 0.005 / static_cast<double>(frames.size() + 1));
  return {state_.t, dt, next, tolerance_ * std::max(dt / time_.end, least_share)};
}

Fields TransientProblem::advanced(Fields fields, const Step& step) {
  if (time_.is_exact() || step.dt >= negligible_step * std::min(time_.step, time_.end)) stepper_->advance(fields, step);
  return fields;
}

/// Richardson's estimate: at order p, the half steps err by about ‖whole − halves‖/(2^p − 1).
TransientProblem::Trial TransientProblem::doubled_step(const Step& step) {
  const double t = state_.t;
  const double half = step.dt / 2;
  std::vector<Vector> whole = advanced(state_, step).values;
  Trial trial{advanced(advanced(state_, {t, half, t + half, step.tolerance / 2}),
                       {t + half, half, step.next, step.tolerance / 2})};
  const std::vector<Vector>& halves = trial.fields.values;
  std::vector<Vector> means = halves;
  for (std::size_t s = 0; s < means.size(); ++s) {
    add_scaled(means[s], 1, state_.values[s]);
    means[s] = scaled(0.5, std::move(means[s]));
  }
  // In L², since rough data leave a layer at the boundary that no step size resolves in the maximum norm. A species
  // at rest is measured against what its data are about to make of it, or against the others.
  // Stiff modes can bring any scheme here down to order 2, so no more is counted on.
  const int order = std::min(stepper_->order(), 2);
  Vector sizes;
  Vector errors;
  for (std::size_t s = 0; s < whole.size(); ++s) {
    const DataWatch::Effect data = watches_[s].over_step(t, step.dt, means);
    add_scaled(whole[s], -1, halves[s]);
    errors.push_back(std::max(statistics_of(space_, whole[s]).l2 / ((1 << order) - 1), data.unseen));
    sizes.push_back(std::max({statistics_of(space_, halves[s]).l2, 0.01 * data.size, 1e-12 * initial_sizes_[s]}));
  }
  const double floor = std::max(1e-6 * *std::max_element(sizes.begin(), sizes.end()), 1e-140);
  for (std::size_t s = 0; s < errors.size(); ++s) errors[s] /= sizes[s] + floor;
  trial.species = std::max_element(errors.begin(), errors.end()) - errors.begin();
  trial.error = errors[trial.species];
  return trial;
}

void TransientProblem::watch_data() {
  for (Diffusion& diffusion : diffusions_) {
    const DataWatch& watch =
        watches_.emplace_back(space_, diffusion.species(), time_.step, time_.end, diffusion.least_eigenvalue());
    if (watch.spacing() > time_.step)
      log_.note(cat("Time/Step is so short that the data of ", diffusion.species().name, " are watched only every ",
                    scientific(watch.spacing(), 1), "; a long step may skip a pulse that is shorter than that"));
  }
}

double TransientProblem::take_controlled_step() {
  if (watches_.empty()) watch_data();
  const double tolerance = *time_.step_tolerance;
  const double shortest = shortest_step * std::max(state_.t, std::min(time_.step, time_.end));
  Step step = next_step();
  Trial trial;
  for (;; step = next_step()) {
    const bool is_last_try = step.dt < 2 * shortest;
    try {
      trial = doubled_step(step);
    } catch (const BlowUp&) {
      if (is_last_try) throw;
      trial = {};
    }
    if (trial.error <= tolerance || is_last_try) break;
    do state_.step_size /= 2;
    while (state_.step_size >= step.dt);
  }
  // A jump of the data may cost a few steps that miss the tolerance, however short they are.
  misses_in_a_row_ = trial.error <= tolerance ? 0 : misses_in_a_row_ + 1;
  if (misses_in_a_row_ > 20 || !(trial.error <= std::max(tolerance, 0.01)))
    throw BlowUp(problem_.equation.species[trial.species].name, state_.t,
                 "no step is small enough for Time/Step tolerance");
  if (misses_in_a_row_ == 1)
    log_.note(cat("near t = ", state_.t, ", rounding allows no step that is short enough for Time/Step tolerance"));
  static_cast<Fields&>(state_) = std::move(trial.fields);

  // Sizes stay powers of two times the first, and grow only on their own grid, so that few rational functions serve.
  const double doubled = 2 * state_.step_size;
  const bool is_on_grid = std::abs(std::remainder(step.next, doubled)) < slack(step.next, doubled) * doubled;
  if (is_stable(doubled) && is_on_grid && trial.error * (4 << stepper_->order()) < tolerance &&
      doubled <= 2 * std::max(time_.end, time_.step))
    state_.step_size = doubled;
  return step.next;
}

void TransientProblem::advance() {
  const Stopwatch watch;
  if (time_.step_tolerance) {
    state_.t = take_controlled_step();
  } else {
    const Step step = next_step();
    Fields& fields = state_;
    fields = advanced(std::move(fields), step);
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
  for (std::size_t s = 0; s < diffusions_.size(); ++s)
    state_.values[s] = diffusions_[s].from_unknowns(state_.values[s], state_.t);
}

}  // namespace specfrac
