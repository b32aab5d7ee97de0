// Follows u' + (λ1^α + q) u = data at each point, and sums the squares of the greatest responses.

#include "time/data_watch.h"

#include "spaces/norms.h"

namespace specfrac {
namespace {

double weighted_squares(const Vector& weights, const Vector& values) {
  double squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) squares += weights[i] * values[i] * values[i];
  return squares;
}

double lagrange_weight(const Vector& stations, std::size_t j, double s) {
  double weight = 1;
  for (std::size_t k = 0; k < stations.size(); ++k)
    weight *= k == j ? 1 : (s - stations[k]) / (stations[j] - stations[k]);
  return weight;
}

}  // namespace

void DataWatch::Datum::add_points(const Patch& patch, int stride, double weight) {
  for (int q = 0; q < patch.n_points && !formula.is_zero(); ++q) {
    if (points.empty() || (q % stride == 0 && formula.uses_position())) {
      points.push_back(patch.points[q]);
      weights.push_back(0);
    }
    weights.back() += weight * patch.weights[q];
  }
}

DataWatch::DataWatch(const Space& space, const Species& species, double base_step, double end, double least_eigenvalue,
                     int degree)
    : comm_(space.comm()), time_order_(species.time_order), base_step_(base_step), end_(end) {
  for (int k = 0; k <= degree; ++k) stations_.push_back((1 - std::cos(M_PI * k / degree)) / 2);
  const double decay = std::pow(least_eigenvalue, species.alpha) + species.reaction;
  for (const Expression& piece : species.source.pieces) data_.push_back({piece, 1, decay, true});
  const int stride = space.n_cells() > 1000 ? 4 : 1;  // which leaves about one point for each node
  space.for_each_cell(Accuracy::load, [&](const Patch& cell) { data_[cell.tag].add_points(cell, stride, 1); });

  for (Datum& datum : data_) add_factors_of(datum);
  // A flux spreads over the volume. A Dirichlet value counts as if all of u followed it within one base step.
  const std::size_t first_condition = data_.size();
  const double flux_gain = least_eigenvalue > 0 ? std::pow(least_eigenvalue, species.alpha - 1) : 1;
  for (const BoundaryCondition& condition : species.conditions)
    data_.push_back(condition.is_dirichlet ? Datum{condition.data, 1 / base_step, 1 / base_step, false}
                                           : Datum{condition.data, flux_gain, decay, true});
  double surface = 0;
  space.for_each_face(Accuracy::load, [&](const Patch& face) {
    surface = std::accumulate(face.weights, face.weights + face.n_points, surface);
  });
  const double volume = measure_of(space);
  const double surface_per_volume = comm_.sum(surface) / volume;
  space.for_each_face(Accuracy::load, [&](const Patch& face) {
    data_[first_condition + face.tag].add_points(
        face, 1, species.conditions[face.tag].is_dirichlet ? 1 / surface_per_volume : surface_per_volume);
  });
  for (std::size_t tag = 0; tag < species.conditions.size(); ++tag) {
    if (!species.conditions[tag].inside || !comm_.is_root()) continue;
    const MeshData& part = species.conditions[tag].inside->mesh();
    const double weight = volume / static_cast<double>(part.cells.size());
    for (const Element& element : part.cells)
      data_[first_condition + tag].add_points({0, 0, nullptr, 1, &part.nodes[element.nodes[0]], &weight, nullptr}, 1,
                                              1);
  }

  data_.push_back({species.kinetics, 1, decay, true});
  if (species.kinetics.is_zero()) return;
  data_.back().points = space.nodes().points;
  data_.back().weights = space.node_volumes();
}

/// A product g(t) h(x) needs samples of g alone.
void DataWatch::add_factors_of(Datum& datum) {
  if (!datum.formula.uses("t") || !datum.formula.uses_position()) return;
  for (const auto& [key, of_time, of_place] : datum.formula.separated()) {
    Datum in_place = datum;
    in_place.formula = of_place;
    const double squares = weighted_squares(datum.weights, rates_of(in_place, 0, {}));
    factors_.push_back({of_time, 1, datum.decay, datum.has_memory, {Point{}}, {squares}});
    datum.has_factors = true;
  }
}

double DataWatch::spacing_for(const Datum& datum) const {
  const bool is_cheap = (datum.has_factors || !datum.formula.uses_position()) && !is_kinetics(datum);
  return datum.formula.uses("t") ? std::max(base_step_, end_ / (is_cheap ? 1e8 : 1e5)) : 0;
}

double DataWatch::spacing() const {
  double greatest = 0;
  for (const Datum& datum : data_) greatest = std::max(greatest, spacing_for(datum));
  return greatest;
}

Vector DataWatch::rates_of(const Datum& datum, double t, const std::vector<Vector>& values) const {
  Vector rates = datum.formula.with_variables(datum.points, static_cast<int>(datum.points.size()), t, values);
  for (double& rate : rates) rate = std::isfinite(rate) ? datum.gain * rate : 0;
  return rates;
}

Vector DataWatch::unseen_of(const Datum& datum, double t, double dt, const std::vector<Vector>& values) const {
  std::vector<Vector> seen;
  for (const double s : stations_) seen.push_back(rates_of(datum, t + s * dt, values));
  // Midpoints of cells of at most half the spacing, so that a pulse of that length cannot fall between two of them.
  const auto count = static_cast<std::int64_t>(2 * std::ceil(dt / spacing_for(datum) * (1 - 1e-9)));
  // With a memory, a step acts like one of the length τ^β.
  const double cell = (datum.has_memory ? std::pow(dt, time_order_) : dt) / static_cast<double>(count);
  const double kept = 1 / (1 + datum.decay * cell);
  Vector responses(seen[0].size(), 0);
  Vector peaks = responses;
  for (std::int64_t k = 0; k < count; ++k) {
    const double s = (static_cast<double>(k) + 0.5) / static_cast<double>(count);
    Vector rates = rates_of(datum, t + s * dt, values);
    for (std::size_t j = 0; j < seen.size(); ++j) add_scaled(rates, -lagrange_weight(stations_, j, s), seen[j]);
    for (std::size_t i = 0; i < rates.size(); ++i) {
      responses[i] = kept * (responses[i] + cell * std::abs(rates[i]));
      peaks[i] = std::max(peaks[i], responses[i]);
    }
  }
  return peaks;
}

double DataWatch::unseen(double t, double dt, const std::vector<Vector>& values) const {
  double squares = 0;
  for (const std::vector<Datum>* all : {&data_, &factors_})
    for (const Datum& datum : *all)
      if (datum.formula.uses("t") && !datum.points.empty() && !datum.has_factors)
        squares += weighted_squares(datum.weights, unseen_of(datum, t, dt, values));
  return std::sqrt(comm_.sum(squares));
}

double DataWatch::size(double t, double dt) const {
  // A stiff rate says nothing of the size of u, so only what the kinetics make from nothing counts.
  const std::vector<Vector> rest(data_.back().formula.n_variables(), Vector(data_.back().points.size(), 0));
  double squares = 0;
  for (const Datum& datum : data_) {
    const auto rates_at = [&](double time) { return rates_of(datum, std::min(time, end_), rest); };
    const double memory = 1 / (1 / base_step_ + datum.decay);
    Vector sizes = rates_at(t + dt);
    const bool moves = datum.formula.uses("t");
    const Vector sooner = moves ? rates_at(t + 0.4 * base_step_) : sizes;
    const Vector later = moves ? rates_at(t + 0.8 * base_step_) : sizes;
    // Only a value that lasts counts in full, as a spike would loosen the test just where it is needed.
    for (std::size_t i = 0; i < sizes.size(); ++i)
      sizes[i] = std::max(memory * std::min(std::abs(sooner[i]), std::abs(later[i])),
                          std::min(memory, 1e-7 * std::max(t, base_step_)) * std::abs(sizes[i]));
    squares += weighted_squares(datum.weights, sizes);
  }
  return std::sqrt(comm_.sum(squares));
}

/// A smooth pulse shows from afar by its tails, so a coarse search and a fine one around its result will do.
double DataWatch::strongest_time() const {
  if (spacing() == 0) return 0;
  const double latest = end_ - base_step_;
  std::pair<double, double> best{0, 0};  // the size and its time
  for (const auto& [reach, count] : {std::pair{latest, 500}, {latest / 500, 20}}) {
    const double centre = best.second;
    for (int k = -count; k <= count; ++k)
      if (const double t = centre + reach * k / count; t >= 0 && t <= latest)
        if (const double own = size(t, base_step_); own > best.first) best = {own, t};
  }
  return best.second;
}

}  // namespace specfrac
