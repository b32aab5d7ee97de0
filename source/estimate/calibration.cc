// Keeps each cycle's solution and estimated error at some fixed points, and compares their changes.

#include "estimate/calibration.h"

#include "base/hash.h"
#include "integrals/cell_values.h"
#include "spaces/point_sampler.h"

namespace specfrac {
namespace {

/// An error that the next degree misses comes from afar, and is smooth. So few points see it.
constexpr double n_points = 1000;

}  // namespace

/// The draws go by the cells' places, and so do not depend on the ranks.
void Calibration::choose_points(const Space& space) {
  const Cells& cells = space.cells();
  const std::vector<Point>& nodes = space.nodes().points;
  CellValues middles(cells, nodes, [](Shape shape) { return gauss_rule_on(shape, 1); });
  Vector volumes(cells.size());
  std::vector<std::uint64_t> seeds(cells.size(), 0);
  for (int c = 0; c < cells.size(); ++c) {
    const Patch& cell = middles.on_cell(c);
    volumes[c] = cell.weights[0];
    for (const double x : cell.points[0])
      seeds[c] = mix(seeds[c], bits_of(static_cast<float>(x + M_PI * norm(cell.points[0]))));
  }
  weight_ = sum(space.comm(), volumes) / n_points;
  Vector values;
  std::vector<Point> gradients;
  for (int c = 0; c < cells.size(); ++c) {
    const auto draw = [&] { return uniform_from(seeds[c] = mix(seeds[c], 1)); };
    for (auto count = static_cast<int>(volumes[c] / weight_ + draw()); count > 0; --count) {
      Point unit{};
      for (int d = 0; d < dimension_of(cells.shapes[c]); ++d) unit[d] = draw();
      unit = collapsed_onto(cells.shapes[c], {{unit}, {1}}).points[0];
      ReferenceElement::get(cells.shapes[c], cells.degree).evaluate(unit, values, gradients);
      Point& point = points_.emplace_back();
      for (std::size_t i = 0; i < values.size(); ++i) point = point + values[i] * nodes[cells.nodes_of(c)[i]];
    }
  }
}

double Calibration::correction(const Space& space, const std::vector<Vector>& u, const Space& companion,
                               const std::vector<Vector>& companion_u, const ErrorEstimate& estimate,
                               double other_errors, double greatest) {
  if (cycles_.empty()) choose_points(space);
  const Communicator& comm = space.comm();
  const double step = std::abs(std::log(static_cast<double>(companion.cells().degree) / space.cells().degree));
  const bool is_below = companion.cells().degree < space.cells().degree;
  Cycle now{{},           {},      estimate.total, estimate.total > 0 ? estimate.difference / estimate.total / step : 0,
            other_errors, greatest};
  first_doubt_ = is_below ? 1 : companion.cells().degree;
  PointSampler sampler(comm, space.cells(), space.nodes().points, points_);
  const auto sample = [&](const std::vector<Vector>& species, Vector& all) {
    all.resize(species.size() * points_.size());
    for (std::size_t s = 0; s < species.size(); ++s) {
      const Vector values = sampler(species[s]);
      for (std::size_t p = 0; p < values.size(); ++p) all[p * species.size() + s] = values[p];
    }
  };
  sample(u, now.u);
  sampler.use_elements(companion.cells());
  sample(companion_u, now.error);
  add_scaled(now.error, -1, now.u);
  now.error = scaled(estimate.difference > 0 ? estimate.total / estimate.difference : 0, std::move(now.error));

  double factor = 1;
  // After a leap in accuracy, the move tells only of the earlier estimate.
  if (!cycles_.empty() && estimate.total > (may_be_stubborn_ ? 0 : 0.1 * cycles_.back().estimate)) {
    auto earlier = cycles_.end() - 1;
    while (earlier != cycles_.begin() && earlier->estimate < 2 * now.estimate &&
           (earlier - 1)->estimate < 10 * now.estimate)
      --earlier;
    const auto distance = [&](Vector a, const Vector& b) {
      add_scaled(a, -1, b);
      return std::sqrt(weight_ * dot(comm, a, a));
    };
    // What the points hardly see of the error tells nothing.
    const double least = 0.1 * std::max(now.estimate, earlier->estimate);
    const double move = distance(now.u, earlier->u) - 1.5 * (now.other_errors + earlier->other_errors);
    factor = move / std::max(distance(now.error, earlier->error), least);
  }
  cycles_.push_back(std::move(now));
  factor = std::max(factor, 1.0);
  if (!may_be_stubborn_ || estimate.total == 0) return factor;
  // A stubborn error first falls like 1/ln(1/h), and the moves so far foretell only half of that.
  factor *= std::min(std::sqrt(factor), 2.0);
  return is_below ? std::max(factor, stubborn_error(comm) / estimate.total) : factor;
}

/// A stubborn error keeps its shape, and hides behind what the degree before errs by elsewhere. But u moves along that
/// shape. Along it, the error is K times the change of u with the logarithm of the degree, and two cycles give K.
/// For u = r^γ and cells of size exp(−L), K = (1 − exp(−2γL))/4γ. So a K above 1 may still grow, but hardly beyond 7.
double Calibration::stubborn_error(const Communicator& comm) const {
  constexpr double least_seen = 0.1;  // of a difference; the points cannot tell less from chance
  const auto size_of = [&](const Vector& values) { return std::sqrt(weight_ * dot(comm, values, values)); };
  const Cycle& now = cycles_.back();
  double error = 0;
  for (auto earlier = cycles_.begin(); earlier != cycles_.end() - 1; ++earlier) {
    Vector move = now.u;
    add_scaled(move, -1, earlier->u);
    const double length = size_of(move);
    if (length <= 3 * (now.other_errors + earlier->other_errors)) continue;
    const auto slope_of = [&](const Cycle& cycle) {
      return cycle.to_slope * weight_ * std::abs(dot(comm, cycle.error, move)) / length;
    };
    const double before = slope_of(*earlier);
    const double after = slope_of(now);
    if (before <= std::max(2 * after, least_seen * earlier->to_slope * size_of(earlier->error))) continue;
    const double k = length / (before - after);
    error = std::max(error, after * std::clamp(k * k * k, std::min(k, 7.0), 7.0));
  }
  return error;
}

/// The worst corner of a boundary has u = r^¼, whose error falls like 1/p with the degree p. The next degree then sees
/// 1/(p + 1) of it.
double Calibration::doubt() const {
  const auto is_far_above = [&](const Cycle& cycle) { return cycle.greatest >= 2 * cycles_.back().greatest; };
  if (std::any_of(cycles_.begin(), cycles_.end(), is_far_above)) return 1;
  return may_be_stubborn_ ? 30 : first_doubt_;
}

void Calibration::store(const Communicator& comm, Checkpoint::Figures& figures) const {
  Vector& coordinates = figures["points"] = {};
  for (const Point& point : comm.gather_all(points_)) coordinates.insert(coordinates.end(), point.begin(), point.end());
  for (std::size_t k = 0; k < cycles_.size(); ++k) {
    const Cycle& cycle = cycles_[k];
    figures[cat("cycle ", k)] = {weight_, cycle.estimate, cycle.to_slope, cycle.other_errors, cycle.greatest};
    figures[cat("values ", k)] = comm.gather_all(cycle.u);
    figures[cat("errors ", k)] = comm.gather_all(cycle.error);
  }
}

/// The first rank takes all points.
void Calibration::restore(const Communicator& comm, const Checkpoint::Figures& figures) {
  const auto own = [&](const std::string& name) { return comm.is_root() ? figures.at(name) : Vector(); };
  const Vector coordinates = own("points");
  for (std::size_t k = 0; k + 2 < coordinates.size(); k += 3)
    points_.push_back({coordinates[k], coordinates[k + 1], coordinates[k + 2]});
  for (int k = 0; figures.count(cat("cycle ", k)) > 0; ++k) {
    const Vector& cycle = figures.at(cat("cycle ", k));
    weight_ = cycle.at(0);
    cycles_.push_back(
        {own(cat("values ", k)), own(cat("errors ", k)), cycle.at(1), cycle.at(2), cycle.at(3), cycle.at(4)});
  }
}

}  // namespace specfrac
