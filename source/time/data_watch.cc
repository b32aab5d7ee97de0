// Follows u' + (λ1^α + q) u = data at each quadrature point, and sums the squares of the greatest responses.

#include "time/data_watch.h"

#include "discretization/norms.h"

namespace specfrac {
namespace {

/// Sums the squares of effects over quadrature points.
class SquareSum {
 public:
  /// `effect_at(q)` is asked once for all patches if the data are the same at every point.
  template <typename EffectAt>
  void add(const Patch& patch, const Expression& data, bool is_uniform, double weight, const EffectAt& effect_at) {
    if (data.is_zero() || patch.n_points == 0) return;
    if (is_uniform && uniform_.count(&data) == 0) uniform_[&data] = effect_at(0);
    for (int q = 0; q < patch.n_points; ++q) {
      const auto [unseen, size] = is_uniform ? uniform_[&data] : effect_at(q);
      squares_.unseen += weight * patch.weights[q] * unseen * unseen;
      squares_.size += weight * patch.weights[q] * size * size;
    }
  }

  DataWatch::Effect root(const Communicator& comm) const {
    return {std::sqrt(comm.sum(squares_.unseen)), std::sqrt(comm.sum(squares_.size))};
  }

 private:
  DataWatch::Effect squares_{0, 0};
  std::map<const Expression*, DataWatch::Effect> uniform_;
};

/// Data may be singular at times that no step looks at.
double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

}  // namespace

DataWatch::DataWatch(const Space& space, const Species& species, double base_step, double end, double least_eigenvalue)
    : space_(space),
      species_(species),
      base_step_(std::min(base_step, end)),
      end_(end),
      decay_(std::pow(least_eigenvalue, species.alpha) + species.reaction),
      flux_gain_(least_eigenvalue > 0 ? std::pow(least_eigenvalue, species.alpha - 1) : 1),
      node_weights_(space.n_nodes(), 0) {
  space.for_each_cell(Accuracy::matrix, [&](const Patch& cell) {
    const double share = std::accumulate(cell.weights, cell.weights + cell.n_points, 0.0) / cell.n_nodes;
    for (int i = 0; i < cell.n_nodes; ++i) node_weights_[cell.nodes[i]] += share;
  });
  double surface = 0;
  space.for_each_face(Accuracy::load, [&](const Patch& face) {
    surface = std::accumulate(face.weights, face.weights + face.n_points, surface);
  });
  volume_ = measure_of(space);
  surface_per_volume_ = space.comm().sum(surface) / volume_;
}

double DataWatch::spacing_for(const Expression& data) const {
  const bool is_cheap = !data.uses_position() && &data != &species_.kinetics;
  return data.uses("t") ? std::max(base_step_, end_ / (is_cheap ? 1e8 : 1e5)) : 0;
}

double DataWatch::spacing() const {
  double greatest = spacing_for(species_.kinetics);
  for (const Expression& piece : species_.source.pieces) greatest = std::max(greatest, spacing_for(piece));
  for (const BoundaryCondition& condition : species_.conditions)
    greatest = std::max(greatest, spacing_for(condition.data));
  return greatest;
}

template <typename Rate>
double DataWatch::size(const Rate& rate, const Expression& data, double t, double dt, double decay) const {
  const auto magnitude = [&](double time) { return std::abs(finite_or_zero(rate(std::min(time, end_)))); };
  const double memory = 1 / (1 / base_step_ + decay);
  if (!data.uses("t")) return memory * magnitude(t);
  // Only a value that lasts counts in full, as a spike would loosen the test just where it is needed.
  const double lasting = std::min(magnitude(t + 0.4 * base_step_), magnitude(t + 0.8 * base_step_));
  return std::max(memory * lasting, std::min(memory, 1e-7 * std::max(t, base_step_)) * magnitude(t + dt));
}

template <typename Rate>
double DataWatch::unseen(const Rate& rate, const Expression& data, double t, double dt, double decay) const {
  if (!data.uses("t")) return 0;
  const auto sample = [&](double time) { return finite_or_zero(rate(time)); };
  const double first = sample(t);
  const double middle = sample(t + dt / 2);
  const double last = sample(t + dt);
  // Midpoints of cells of at most half the spacing, so that a pulse of that length cannot fall between two of them.
  const auto count = static_cast<std::int64_t>(2 * std::ceil(dt / spacing_for(data) * (1 - 1e-9)));
  const double cell = dt / static_cast<double>(count);
  const double kept = 1 / (1 + decay * cell);
  double response = 0;
  double peak = 0;
  for (std::int64_t k = 0; k < count; ++k) {
    const double s = (static_cast<double>(k) + 0.5) / static_cast<double>(count);
    const double value = sample(t + s * dt);
    const double parabola = (1 - s) * (1 - 2 * s) * first + 4 * s * (1 - s) * middle + s * (2 * s - 1) * last;
    response = kept * (response + cell * std::abs(value - parabola));
    peak = std::max(peak, response);
  }
  return peak;
}

DataWatch::Effect DataWatch::over_step(double t, double dt, const std::vector<Vector>& values) const {
  SquareSum sum;
  const auto add_plain = [&](const Patch& patch, const Expression& data, double weight, double gain, double decay) {
    sum.add(patch, data, !data.uses_position(), weight, [&](int q) {
      const auto rate = [&](double time) { return gain * data.with_variables(patch.points[q], time, nullptr); };
      return Effect{unseen(rate, data, t, dt, decay), size(rate, data, t, dt, decay)};
    });
  };
  if (!species_.source.is_zero())
    space_.for_each_cell(Accuracy::load,
                         [&](const Patch& cell) { add_plain(cell, species_.source[cell.tag], 1, 1, decay_); });

  const Expression& kinetics = species_.kinetics;
  const Patch nodes{0, 0, nullptr, space_.n_nodes(), space_.nodes().points.data(), node_weights_.data(), nullptr};
  Vector here(values.size());
  const Vector rest(values.size(), 0);
  sum.add(nodes, kinetics, !kinetics.uses_position() && !kinetics.uses("t"), 1, [&](int node) {
    const auto rate_with = [&](const Vector& u) {
      return [&, state = u.data()](double time) { return kinetics.with_variables(nodes.points[node], time, state); };
    };
    for (std::size_t s = 0; s < values.size(); ++s) here[s] = values[s][node];
    // A stiff rate says nothing of the size of u, so only what the kinetics make from nothing counts for that.
    return Effect{unseen(rate_with(here), kinetics, t, dt, decay_), size(rate_with(rest), kinetics, t, dt, decay_)};
  });

  // A flux spreads over the volume. A Dirichlet value counts as if all of u followed it within one base step.
  space_.for_each_face(Accuracy::load, [&](const Patch& face) {
    const BoundaryCondition& condition = species_.conditions[face.tag];
    if (condition.is_dirichlet)
      add_plain(face, condition.data, 1 / surface_per_volume_, 1 / base_step_, 1 / base_step_);
    else
      add_plain(face, condition.data, surface_per_volume_, flux_gain_, decay_);
  });
  for (const BoundaryCondition& condition : species_.conditions) {
    if (!condition.inside || !space_.comm().is_root()) continue;
    const MeshData& part = condition.inside->mesh();
    std::vector<Point> points(part.cells.size());
    std::transform(part.cells.begin(), part.cells.end(), points.begin(),
                   [&](const Element& e) { return part.nodes[e.nodes[0]]; });
    const Vector weights(points.size(), volume_ / static_cast<double>(points.size()));
    add_plain({0, 0, nullptr, static_cast<int>(points.size()), points.data(), weights.data(), nullptr}, condition.data,
              1, 1 / base_step_, 1 / base_step_);
  }
  return sum.root(space_.comm());
}

}  // namespace specfrac
