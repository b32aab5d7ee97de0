// Keeps each cycle's solution and estimated error at some fixed points, and compares their changes.

#include "steady/calibration.h"

#include "base/hash.h"
#include "discretization/cell_values.h"
#include "discretization/point_sampler.h"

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
                               const std::vector<Vector>& companion_u, const ErrorEstimate& estimate) {
  if (cycles_.empty()) choose_points(space);
  const Communicator& comm = space.comm();
  Cycle now{{}, {}, estimate.total};
  PointSampler sampler(comm, space.cells(), space.nodes().points, points_);
  const auto append = [&](const std::vector<Vector>& species, Vector& all) {
    for (const Vector& values : species)
      for (const double value : sampler(values)) all.push_back(value);
  };
  append(u, now.u);
  sampler.use_elements(companion.cells());
  append(companion_u, now.error);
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
    factor = distance(now.u, earlier->u) / std::max(distance(now.error, earlier->error), least);
  }
  cycles_.push_back(std::move(now));
  if (getenv("DBG") && comm.is_root()) printf("calibration %g\n", factor);
  // A stubborn error first falls like 1/ln(1/h), and the moves so far foretell only half of that.
  factor = std::max(factor, 1.0);
  return factor * (may_be_stubborn_ ? std::min(std::sqrt(factor), 2.0) : 1);
}

double Calibration::doubt() const {
  const auto is_far_above = [&](const Cycle& cycle) { return cycle.estimate >= 2 * cycles_.back().estimate; };
  return may_be_stubborn_ && std::none_of(cycles_.begin(), cycles_.end(), is_far_above) ? 30 : 1;
}

}  // namespace specfrac
