// Splits a step into diffusion and kinetics (survey §8.2), and controls its size by step doubling.

#include "time/transient.h"

#include "time/kinetics.h"

namespace specfrac {
namespace {

/// Times closer than this many steps are the same.
constexpr double slack = 1e-6;

}  // namespace

TransientProblem::TransientProblem(const Problem& problem, const TimeSettings& time, const Space& space,
                                   const Numerics& numerics, Log& log)
    : problem_(problem), time_(time), space_(space), tolerance_(numerics.tolerance) {
  const Stopwatch watch;
  state_.step_size = time.step;
  for (const Species& species : problem.equation.species) {
    Diffusion& diffusion = diffusions_.emplace_back(problem, space, species, numerics, log);
    const double limit = schemes_.emplace_back(time.scheme->create(diffusion, time))->stability_limit();
    if (std::min(time.step, time.end) > limit)
      problem.parameters.reject("Time/Step",
                                cat("the ", time.scheme->name, " scheme's stability limit for ", species.name, " is ",
                                    scientific(limit, 4), "; take a smaller step, or another Time/Scheme"));
    state_.values.push_back(
        diffusion.from_unknowns(diffusion.system().unknowns().pick(interpolate(space, species.initial_value, 0)), 0));
    has_kinetics_ = has_kinetics_ || !species.kinetics.is_zero();
  }
  assembly_seconds_ = watch.seconds();
}

int TransientProblem::order() const {
  const int of_splitting = time_.splitting == Splitting::strang ? 2 : 1;
  return has_kinetics_ ? std::min(time_.scheme->order, of_splitting) : time_.scheme->order;
}

std::pair<double, double> TransientProblem::next_time_and_step() const {
  const double size = state_.step_size;
  const double margin = slack * std::min(size, time_.end);
  const std::vector<double>& frames = time_.frame_times;
  const auto frame = std::upper_bound(frames.begin(), frames.end(), state_.t + margin);
  const double stop = frame != frames.end() && *frame < time_.end - margin ? *frame : time_.end;
  double next = (std::floor(state_.t / size + slack) + 1) * size;
  if (next > stop - margin) next = stop;
  // Full steps have one size to the last bit, so that they share one rational function.
  return {next, std::abs(next - state_.t - size) <= 4e-16 * next ? size : next - state_.t};
}

/// Strang: kinetics for dt/2, diffusion for dt, kinetics for dt/2. Sequential: diffusion, then kinetics.
std::vector<Vector> TransientProblem::split_step(std::vector<Vector> values, double t, double dt) {
  const std::vector<Species>& species = problem_.equation.species;
  const auto kinetics = [&](double from, double duration, double boundary_time) {
    if (!has_kinetics_) return;
    react(space_, species, from, duration, time_.kinetics_tolerance, values);
    for (std::size_t s = 0; s < values.size(); ++s)
      values[s] = diffusions_[s].from_unknowns(diffusions_[s].system().unknowns().pick(values[s]), boundary_time);
  };
  const double before = time_.splitting == Splitting::strang ? dt / 2 : 0;
  if (before > 0) kinetics(t, before, t);
  for (std::size_t s = 0; s < values.size(); ++s) {
    // The errors of the steps add up, so each gets the share of the tolerance that it has of the whole time.
    values[s] = schemes_[s]->step(values[s], t, dt, tolerance_ * dt / time_.end);
    if (largest_magnitude(space_.comm(), values[s]) > 1e100)
      throw_blow_up(species[s].name, t + dt, "its values exceed 1e100");
  }
  kinetics(t + before, dt - before, t + dt);
  return values;
}

/// Richardson's estimate: at order p, the half steps err by about ‖whole − halves‖/(2^p − 1).
std::tuple<std::vector<Vector>, double, std::size_t> TransientProblem::doubled_step(double dt) {
  std::vector<Vector> whole = split_step(state_.values, state_.t, dt);
  std::vector<Vector> halves = split_step(split_step(state_.values, state_.t, dt / 2), state_.t + dt / 2, dt / 2);
  // In L², since rough data leave a layer at the boundary that no step size resolves in the maximum norm. A species
  // that is still far smaller than the others is measured against those.
  Vector sizes;
  for (const Vector& u : halves) sizes.push_back(statistics_of(space_, u).l2);
  const double floor = 1e-6 * *std::max_element(sizes.begin(), sizes.end());
  Vector errors;
  for (std::size_t s = 0; s < whole.size(); ++s) {
    add_scaled(whole[s], -1, halves[s]);
    errors.push_back(floor > 0 ? statistics_of(space_, whole[s]).l2 / (sizes[s] + floor) / ((1 << order()) - 1) : 0);
  }
  const auto worst = std::max_element(errors.begin(), errors.end());
  return {std::move(halves), *worst, worst - errors.begin()};
}

void TransientProblem::advance() {
  const Stopwatch watch;
  auto [next, dt] = next_time_and_step();
  if (const auto& tolerance = time_.step_tolerance) {
    auto [values, error, species] = doubled_step(dt);
    while (error > *tolerance) {
      if (state_.step_size < 1e-12 * time_.end)
        throw_blow_up(problem_.equation.species[species].name, state_.t,
                      "no step is small enough for Time/Step tolerance");
      state_.step_size /= 2;
      std::tie(next, dt) = next_time_and_step();
      std::tie(values, error, species) = doubled_step(dt);
    }
    state_.values = std::move(values);
    // Sizes stay powers of two times the first, and grow only on their own grid, so that few rational functions serve.
    const double doubled = 2 * state_.step_size;
    const bool is_stable =
        std::all_of(schemes_.begin(), schemes_.end(), [&](const auto& s) { return doubled <= s->stability_limit(); });
    if (is_stable && error * (4 << order()) < *tolerance && std::abs(std::remainder(next, doubled)) < slack * doubled)
      state_.step_size = doubled;
  } else {
    state_.values = split_step(std::move(state_.values), state_.t, dt);
  }
  state_.t = next;
  ++state_.steps;
  solve_seconds_ += watch.seconds();
}

Solution TransientProblem::solution() {
  Solution solution{state_.values, {}};
  solution.run.time = state_.t;
  solution.run.steps = state_.steps;
  solution.run.seconds["assembly"] = assembly_seconds_;
  solution.run.seconds["solve"] = solve_seconds_;
  for (Diffusion& diffusion : diffusions_) solution.run.species.emplace_back().solve = diffusion.report();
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
