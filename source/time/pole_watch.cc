// Where a divisor changes its sign, bisects for its zero, and looks whether the kinetics grow without bound there.

#include "time/pole_watch.h"

#include "kinetics/kinetics.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

/// The straight way of all species at one node through a step.
struct Way {
  const Point& point;
  const Step& step;
  Vector start;
  Vector end;

  double value_of(const Expression& formula, double share) const {
    Vector u = start;
    for (std::size_t s = 0; s < u.size(); ++s) u[s] += share * (end[s] - start[s]);
    return formula.with_variables(point, step.t + share * step.dt, u.data());
  }

  /// A zero may also cancel, as in sin(u)/u, or lie in a branch that is not taken.
  bool meets_pole(const Expression& kinetics, const Expression& divisor) const {
    const double usual = std::max(std::abs(value_of(kinetics, 0)), std::abs(value_of(kinetics, 1)));
    const bool starts_positive = value_of(divisor, 0) > 0;
    std::array<double, 2> bracket{0, 1};
    for (int halving = 0; halving < 48; ++halving) {
      const double middle = (bracket[0] + bracket[1]) / 2;
      if (const double rate = std::abs(value_of(kinetics, middle)); std::isfinite(rate) && rate > 1e4 * usual)
        return true;
      bracket[(value_of(divisor, middle) > 0) == starts_positive ? 0 : 1] = middle;
    }
    return false;
  }
};

}  // namespace

PoleWatch::PoleWatch(const Stepper::Context& context) : context_(context) {
  for (std::size_t s = 0; s < context.species.size(); ++s)
    for (const Expression& divisor : context.species[s].kinetics.divisors()) divisors_.emplace_back(s, divisor);
}

void PoleWatch::check(const std::vector<Vector>& start, const std::vector<Vector>& end, const Step& step) const {
  const Nodes& nodes = context_.space.nodes();
  const Communicator& comm = context_.space.comm();
  for (const auto& [s, divisor] : divisors_) {
    const Species& species = context_.species[s];
    const Vector before = divisor.with_variables(nodes.points, nodes.halo.n_owned(), step.t, start);
    const Vector after = divisor.with_variables(nodes.points, nodes.halo.n_owned(), step.next, end);
    // Rounding alone changes the sign of u + v in u v/(u + v), where both vanish. Such rates have no effect.
    const double negligible = 1e-6 * largest_magnitude(comm, end[s]) / std::pow(context_.time.end, species.time_order);
    bool is_crossed = false;
    for (int node = 0; node < nodes.halo.n_owned() && !is_crossed; ++node) {
      if (!(before[node] * after[node] < 0) || context_.diffusions[s].system().unknowns().is_fixed(node)) continue;
      Way way{nodes.points[node], step, {}, {}};
      for (std::size_t other = 0; other < start.size(); ++other) {
        way.start.push_back(start[other][node]);
        way.end.push_back(end[other][node]);
      }
      is_crossed =
          std::abs(way.value_of(species.kinetics, 1)) > negligible && way.meets_pole(species.kinetics, divisor);
    }
    if (comm.any(is_crossed))
      throw BlowUp(
          cat("the step from t = ", step.t, " takes the species ", species.name, " across a pole of its kinetics",
              context_.time.step_tolerance ? ", however short it is" : "; lower Time/Step, or leave it at auto",
              ". The output so far is kept"));
  }
}

}  // namespace specfrac
