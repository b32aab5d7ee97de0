// Picks the stepper, finds the end of each step, and takes it piece by piece.

#include "time/course.h"

namespace specfrac {
namespace {

/// A step of this fraction of Time/Step changes no digit, and its reciprocal could overflow.
constexpr double negligible_step = 1e-40;

/// The fraction of a step of this size within which a time near t counts as a point of its grid.
double slack(double t, double size) { return std::max(1e-6, 5e-16 * t / size); }

std::unique_ptr<Stepper> make_stepper(const Stepper::Context& context) {
  const bool is_unsplit = least_time_order(context.species) < 1 ||
                          (context.time.splitting == Splitting::none && has_kinetics(context.species) &&
                           context.time.scheme->create_unsplit_stepper != nullptr);
  return (is_unsplit ? context.time.scheme->create_unsplit_stepper : context.time.scheme->create_stepper)(context);
}

}  // namespace

Course::Course(const Stepper::Context& context, double tolerance)
    : context_(context),
      tolerance_(tolerance),
      stepper_(make_stepper(context)),
      switches_(context.species, context.time),
      poles_(context) {}

bool Course::is_on_grid(double t, double size) { return std::abs(std::remainder(t, size)) < slack(t, size) * size; }

/// Steps of nearly the same size get one size to the last bit, so that they share their rational functions.
Step Course::even_step(double t, double stop, double size) const {
  const double count = std::ceil((stop - t) / size - 1e-6);
  if (count <= 1)
    return {t, std::abs(stop - t - size) <= 1e-12 * size + 4e-16 * stop ? size : stop - t, stop, tolerance_};
  const bool keeps_size = count > 16 || std::abs(stop - t - count * size) <= 1e-6 * size;
  const double dt = keeps_size ? size : (stop - t) / count;
  return {t, dt, t + dt, tolerance_};
}

Step Course::step_from(double t, double size) const {
  const TimeSettings& time = context_.time;
  const std::vector<double>& frames = time.frame_times;
  const auto frame = std::upper_bound(frames.begin(), frames.end(), t);
  double stop = frame != frames.end() ? *frame : time.end;
  if (time.is_exact()) return {t, stop - t, stop, tolerance_};
  if (const double next_switch = switches_.next_after(t);
      time.step_tolerance && next_switch < stop && switches_.gap_at(next_switch) != switches_.gap_at(stop))
    stop = next_switch;
  if (time.is_embedded()) return even_step(t, stop, size);
  double next = (std::floor(t / size + slack(t, size)) + 1) * size;
  if (next > stop - slack(t, size) * std::min(size, time.end)) next = stop;
  // Full steps have one size to the last bit, so that they share one rational function.
  const double dt = std::abs(next - t - size) <= 4e-16 * next ? size : next - t;
  // The errors of the steps add up, so each gets the share of the tolerance that it has of the whole time. Those that
  // an output time cuts short have a further 1% among them.
  const double least_share = std::min(size / time.end, 0.005 / static_cast<double>(frames.size() + 1));
  return {t, dt, next, tolerance_ * std::max(dt / time.end, least_share)};
}

/// A jump of the Dirichlet values leaves the load of u as it is.
void Course::follow_boundary_values(Fields& fields, double t) const {
  for (std::size_t s = 0; s < fields.values.size(); ++s) {
    const Diffusion& diffusion = context_.diffusions[s];
    const System& system = diffusion.system();
    if (!system.has_moving_boundary_data()) continue;
    Vector unknowns = system.unknowns().pick(fields.values[s]);
    add_scaled(fields.values[s], -1, diffusion.from_unknowns(unknowns, t));
    add_scaled(unknowns, 1, system.pencil().solve_mass(system.load_of(fields.values[s])));
    fields.values[s] = diffusion.from_unknowns(unknowns, t);
  }
}

void Course::advance(Fields& fields, const Step& step) {
  const TimeSettings& time = context_.time;
  for (Step piece : switches_.pieces_of(step)) {
    if (switches_.gap_at(piece.t) != nullptr) follow_boundary_values(fields, piece.t);
    piece.follows_jump = follows_jump(piece.t);
    piece.is_probe = step.is_probe;
    if (!time.is_exact() && piece.dt < negligible_step * std::min(time.step, time.end)) continue;
    const std::vector<Vector> start = poles_.is_idle() ? std::vector<Vector>() : fields.values;
    stepper_->advance(fields, piece);
    poles_.check(start, fields.values, piece);
  }
}

}  // namespace specfrac
