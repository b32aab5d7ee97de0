// A step's error is the difference to its embedded method. Without one it is ‖whole − halves‖/(2^p − 1), at order p.

#include "time/step_control.h"

#include "kinetics/kinetics.h"

namespace specfrac {
namespace {

/// The step that is kept errs by less than the embedded one, though not by much while it is long.
constexpr double gain_of_embedded_steps = 6;

/// Removes that error from the halves of a scheme of order 2.
void extrapolate(Fields& halves, const Fields& whole) {
  const auto correct = [](std::vector<Vector>& fine, const std::vector<Vector>& coarse) {
    for (std::size_t k = 0; k < fine.size(); ++k)
      for (std::size_t i = 0; i < fine[k].size(); ++i) fine[k][i] += (fine[k][i] - coarse[k][i]) / 3;
  };
  correct(halves.values, whole.values);
  for (std::size_t s = 0; s < halves.memories.size(); ++s) correct(halves.memories[s].terms, whole.memories[s].terms);
}

}  // namespace

StepControl::StepControl(const Stepper::Context& context, Course& course, const std::vector<Vector>& initial, Log& log)
    : context_(context),
      time_(context.time),
      course_(course),
      log_(log),
      time_order_(least_time_order(context.species)),
      // Only a scheme that damps stiff modes fully stays stable with it.
      extrapolates_(time_.splitting == Splitting::none && time_.scheme->order == 2) {
  for (const Vector& u : initial) initial_norms_.push_back(norm_of(u));
}

double StepControl::norm_of(const Vector& u) const {
  const Space& space = context_.space;
  if (!space.is_lumped()) return statistics_of(space, u).l2;
  Vector weighted(u.size(), 0);
  add_product(weighted, space.node_volumes(), u);
  return std::sqrt(dot(space.comm(), weighted, u));
}

void StepControl::watch_data() {
  for (Diffusion& diffusion : context_.diffusions) {
    const DataWatch& watch =
        watches_.emplace_back(context_.space, diffusion.species(), time_.shortest_pulse(), time_.end,
                              diffusion.least_eigenvalue(), time_.is_embedded() ? 3 : 2);
    if (watch.spacing() > time_.shortest_pulse())
      log_.note(cat("Time/Step is so short that the data of ", diffusion.species().name, " are watched only every ",
                    scientific(watch.spacing(), 1), "; a long step may skip a pulse that is shorter than that"));
  }
}

Vector StepControl::free_part(std::size_t species, const Vector& u) const {
  return context_.diffusions[species].system().unknowns().free_part(u);
}

/// A species at rest is measured against what its data will make of it. One short step at the time when they are
/// strongest tells that, however stiff the kinetics that work against them.
Vector StepControl::first_floors(const TimeState& state) {
  Vector floors(watches_.size(), 0);
  for (std::size_t s = 0; s < floors.size(); ++s) {
    const double t = watches_[s].strongest_time();
    for (double dt = std::min(state.step_size, time_.shortest_pulse()); dt > time_.shortest_step(t); dt /= 16) {
      try {
        Fields fields = state;
        course_.advance(fields, {t, dt, t + dt, 1e-6, false, /*is_probe=*/true});
        floors[s] = 0.01 * norm_of(free_part(s, fields.values[s]));
        break;
      } catch (const BlowUp&) {
        continue;
      }
    }
  }
  return floors;
}

bool StepControl::starts_steeply(const Step& step) const { return time_order_ < 1 && course_.follows_jump(step.t); }

/// The errors of the steps add up. So step n gets a share of the whole tolerance by its length, or else one that falls
/// like 1/n, for what happens in a tiny part of the time. With a memory, n errors add up to n^β times one. The estimate
/// of an embedded method counts on half of that relief.
double StepControl::share_of(const TimeState& state, const Step& step) const {
  const double power = time_.is_embedded() ? 0.5 + time_order_ / 2 : 1;
  return std::max(0.3 * std::pow(step.dt / time_.end, power),
                  0.1 * std::pow(static_cast<double>(state.steps) + 10, -power));
}

/// Extrapolation leaves about 1% of the estimate.
double StepControl::allowed_error(const TimeState& state, const Step& step) const {
  const double tolerance = *time_.step_tolerance;
  if (!time_.chooses_steps) return tolerance;
  if (starts_steeply(step)) return std::max(0.1 * tolerance, 1e-10);  // a memory forgets this error soon
  const double gain = extrapolates_ ? 50 : time_.is_embedded() ? gain_of_embedded_steps : 1;
  return std::max(tolerance * std::min(gain * share_of(state, step), 0.1), time_.is_embedded() ? 1e-14 : 1e-12);
}

/// However short a step is that starts steeply, it errs by 1% of t^β. So it takes as many graded parts as it needs.
std::vector<Step> StepControl::parts_of(const Step& step, double allowed) const {
  if (!starts_steeply(step)) return {step};
  const double count = std::min(std::pow(0.03 / allowed, 1.0 / time_.scheme->order), 1e4);
  std::vector<Step> parts;
  double done = 0;  // of the step
  for (std::vector<Step> open{step}; !open.empty();) {
    const Step part = open.back();
    open.pop_back();
    const double share = part.dt / step.dt;
    if (share > std::max(std::pow(done + share, grading_for(time_order_, time_.scheme->order)) / count, 1e-15)) {
      const std::array<Step, 2> halves = part.halves(time_order_);
      open.insert(open.end(), halves.rbegin(), halves.rend());
    } else {
      parts.push_back(part);
      done += share;
    }
  }
  return parts;
}

/// An implicit step lands on some state of rest of such kinetics, and so do its halves. It need not be the right one.
bool StepControl::leaps(const TimeState& state, const std::vector<Vector>& values, const Step& step) const {
  if (time_.splitting != Splitting::none || !has_kinetics(context_.species) || starts_steeply(step)) return false;
  const Vector sizes = context_.rates.sizes_of(values);
  for (std::size_t s = 0; s < values.size(); ++s) {
    Vector change = values[s];
    add_scaled(change, -1, state.values[s]);
    change = free_part(s, change);
    if (largest_magnitude(context_.space.comm(), change) < 0.25 * sizes[s] ||
        norm_of(change) <= (time_.chooses_steps ? state.floors[s] : 0))
      continue;
    const double radius =
        context_.rates.stiffness_near(change, Vector(change.size(), 0), values, sizes, step.next).radius;
    if (std::pow(step.dt, context_.species[s].time_order) * radius > 10) return true;
  }
  return false;
}

/// A memory keeps (τ/age)^(1 − β) of what a part of the length τ has missed.
double StepControl::unseen_in(const std::vector<Step>& parts, std::size_t species,
                              const std::vector<Vector>& values) const {
  double sum = 0;
  for (const Step& part : parts)
    for (const Step& piece : course_.switches().pieces_of(part))
      sum += watches_[species].unseen(piece.t, piece.dt, values) *
             std::pow(piece.dt / (parts.back().next - piece.t), 1 - context_.species[species].time_order);
  return sum;
}

/// The embedded method agrees by chance where u grows by about e^0.5 or e^1.5 in the step. For u = exp(λt), the step
/// errs by up to 0.003 (τλ)⁵ u, and τ³ u‴ gives τλ.
double StepControl::size_of(const StepError& error, const Vector& u) const {
  const double third = norm_of(error.third);
  const double foretold = third > 0 ? 0.004 * third * std::pow(third / std::max(norm_of(u), third), 2.0 / 3) : 0;
  return std::max(norm_of(error.to_embedded), foretold);
}

/// A memory forgets what the early parts of a step have erred by.
Vector StepControl::take_embedded(Fields& fields, const std::vector<Step>& parts) {
  Vector errors(fields.values.size(), 0);
  for (const Step& part : parts) {
    course_.advance(fields, part);
    const std::vector<StepError> own = course_.stepper().take_errors();
    const double weight = parts.size() == 1 ? 1 : (part.next - parts[0].t) / (parts.back().next - parts[0].t);
    for (std::size_t s = 0; s < own.size(); ++s) errors[s] += weight * size_of(own[s], fields.values[s]);
  }
  return errors;
}

Vector StepControl::take_doubled(Fields& fields, const std::vector<Step>& parts) {
  Fields whole = fields;
  for (const Step& part : parts) {
    course_.advance(whole, part);
    for (const Step& half : part.halves(time_order_)) course_.advance(fields, half);
  }
  // Stiff modes can bring any scheme here down to order 2, so no more is counted on.
  const int order = std::min(course_.stepper().order(), 2);
  Vector errors;
  for (std::size_t s = 0; s < whole.values.size(); ++s) {
    Vector difference = whole.values[s];
    add_scaled(difference, -1, fields.values[s]);
    errors.push_back(norm_of(difference) / ((1 << order) - 1));
  }
  if (!extrapolates_) return errors;
  const std::vector<Vector> halves = fields.values;
  extrapolate(fields, whole);
  course_.poles().check(halves, fields.values, {parts[0].t, parts.back().next - parts[0].t, parts.back().next, 0});
  return errors;
}

/// In L², since rough data leave a layer at the boundary that no step size resolves in the maximum norm.
Vector StepControl::take(Fields& fields, const std::vector<Step>& parts) {
  return time_.is_embedded() ? take_embedded(fields, parts) : take_doubled(fields, parts);
}

StepControl::Trial StepControl::try_step(const TimeState& state, const Step& step, double allowed) {
  const std::vector<Step> pieces = course_.switches().pieces_of(step);
  if (pieces.empty()) return {state, {}, 0, 0};
  const Step& inner = pieces[0];  // there is no other, as steps end at the switches
  Trial trial{state, parts_of(step, allowed)};
  Vector errors = take(trial.fields, trial.parts);
  const std::vector<Vector>& reached = trial.fields.values;
  std::vector<Vector> means = reached;
  for (std::size_t s = 0; s < means.size(); ++s) {
    add_scaled(means[s], 1, state.values[s]);
    means[s] = scaled(0.5, std::move(means[s]));
  }
  Vector sizes;
  for (std::size_t s = 0; s < reached.size(); ++s) {
    errors[s] = std::max(errors[s], unseen_in(trial.parts, s, means));
    const double floor = time_.chooses_steps ? state.floors[s] : 0.01 * watches_[s].size(inner.t, inner.dt);
    // On a coarse mesh, Dirichlet values can be far larger than all that they cause. The solves err relative to them.
    const double whole = norm_of(reached[s]);
    const bool is_held = time_.chooses_steps && context_.diffusions[s].system().has_boundary_data();
    const double size = is_held ? std::max(norm_of(free_part(s, reached[s])), 0.01 * whole) : whole;
    sizes.push_back(std::max({size, floor, 1e-12 * initial_norms_[s]}));
  }
  const double floor = std::max(1e-6 * *std::max_element(sizes.begin(), sizes.end()), 1e-140);
  for (std::size_t s = 0; s < errors.size(); ++s) errors[s] /= sizes[s] + floor;
  trial.species = std::max_element(errors.begin(), errors.end()) - errors.begin();
  trial.error = errors[trial.species];
  if (trial.error <= allowed && leaps(state, reached, inner)) trial.error = 2 * allowed;
  return trial;
}

bool StepControl::is_stuck(double t) {
  if (t > first_failure_ + 1e-3 * std::min(time_.end, 100 * first_failure_)) {
    first_failure_ = t;
    failures_ = 0;
  }
  return ++failures_ > 1000;
}

bool StepControl::is_stable(double size) const {
  for (std::size_t s = 0; s < context_.species.size(); ++s)
    if (size > course_.stepper().stability_limit(s)) return false;
  return true;
}

Step StepControl::next_step(const TimeState& state) const {
  Step step = course_.step_from(state.t, state.step_size);
  // A power of two, so that few rational functions serve.
  if (time_.is_embedded()) step.tolerance *= std::exp2(std::floor(std::log2(2 * share_of(state, step))));
  return step;
}

/// There are six sizes to each factor of two, so that the rational functions of each serve again.
double StepControl::ideal_size(const Step& step, double excess) const {
  const double size = step.dt * std::clamp(0.9 * std::pow(excess, -1.0 / time_.scheme->order), 0.2, 5.0);
  return time_.step * std::exp2(std::round(6 * std::log2(size / time_.step)) / 6);
}

void StepControl::shorten(TimeState& state, const Step& step, double excess) const {
  if (time_.is_embedded()) state.step_size = ideal_size(step, std::max(2.0, excess));
  while (state.step_size >= step.dt) state.step_size /= 2;
}

/// Embedded steps keep their size while it nearly suits, and after a step that was cut short.
void StepControl::resize(TimeState& state, const Step& step, double excess, bool was_shortened) const {
  const double longest = 2 * std::max(time_.end, time_.step);
  if (time_.is_embedded()) {
    const double ideal = std::min(ideal_size(step, excess), longest);
    if (excess > 0.8 || (ideal > 1.15 * step.dt && ideal > state.step_size && !was_shortened))
      state.step_size = ideal;
    else if (step.dt > 0.5 * state.step_size)
      state.step_size = step.dt;
  } else if (const double doubled = 2 * state.step_size; is_stable(doubled) && Course::is_on_grid(state.t, doubled) &&
                                                         excess * (4 << course_.stepper().order()) < 1 &&
                                                         doubled <= longest) {
    state.step_size = doubled;
  }
}

std::vector<Step> StepControl::advance(TimeState& state) {
  if (watches_.empty()) watch_data();
  while (time_.chooses_steps && !is_stable(state.step_size)) state.step_size /= 2;
  if (time_.chooses_steps && state.floors.empty()) state.floors = first_floors(state);
  Step step{};
  Trial trial;
  double allowed = 0;
  bool was_shortened = false;
  for (;; was_shortened = true) {
    step = next_step(state);
    allowed = allowed_error(state, step);
    const bool is_last_try = step.dt < 2 * time_.shortest_step(state.t);
    try {
      trial = try_step(state, step, allowed);
    } catch (const BlowUp&) {
      if (is_last_try || is_stuck(state.t)) throw;
      trial = {};
    }
    if (trial.error <= allowed || is_last_try) break;
    shorten(state, step, trial.error / allowed);
  }
  // A jump of the data may cost a few steps that miss the tolerance, however short they are.
  misses_in_a_row_ = trial.error <= allowed ? 0 : misses_in_a_row_ + 1;
  if (misses_in_a_row_ > 20 || !(trial.error <= std::max(*time_.step_tolerance, time_.chooses_steps ? 0 : 0.01)))
    throw BlowUp(context_.species[trial.species].name, state.t, "no step is small enough for Time/Step tolerance");
  if (misses_in_a_row_ == 1 && trial.error > *time_.step_tolerance)
    log_.note(cat("near t = ", state.t, ", rounding allows no step that is short enough for Time/Step tolerance"));
  static_cast<Fields&>(state) = std::move(trial.fields);
  state.t = step.next;
  for (std::size_t s = 0; s < state.floors.size(); ++s)
    state.floors[s] = std::max(state.floors[s], 1e-3 * norm_of(free_part(s, state.values[s])));

  resize(state, step, trial.error / allowed, was_shortened);
  return std::move(trial.parts);
}

}  // namespace specfrac
