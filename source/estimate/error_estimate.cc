// Takes ‖e‖ and each cell's ∫ h² |∇e|² for the difference e of two solutions, and marks cells by the latter.

#include "estimate/error_estimate.h"

#include "integrals/cell_values.h"
#include "spaces/norms.h"
#include "spaces/resolution.h"

namespace specfrac {

namespace {

double sum_of(const Point& shares) { return shares[0] + shares[1] + shares[2]; }

/// Integrals of the difference e over one cell.
struct Difference {
  double squares = 0;
  Point variations{};  ///< of the squared derivative along each axis of the unit cell
  double volume = 0;
  Point finenesses{};  ///< of 1/h² along each axis
  // In a curved cell, the two degrees give a point two places.
  double shifted = 0;   ///< of the square of what u changes by between them
  double in_place = 0;  ///< of the square of e without that change
};

std::vector<Difference> differences(const Space& space, const Vector& u, const Space& companion,
                                    const Vector& companion_u) {
  const Cells& cells = space.cells();
  const auto rule = [&](Shape shape) {
    return gauss_rule_on(shape, std::max(cells.degree, companion.cells().degree) + 1);
  };
  std::vector<Difference> all(cells.size());
  Ranges(cells.size(), space.grain_of_cells()).share([&](int /*part*/, long first, long end) {
    CellValues own(cells, space.nodes().points, rule);
    CellValues other(companion.cells(), companion.nodes().points, rule);
    std::array<Vector, 2> values;
    std::array<std::vector<Point>, 2> gradients;
    for (auto c = static_cast<int>(first); c < end; ++c) {
      const Patch& cell = own.on_cell(c);
      cell.interpolate(u, values[0]);
      const Patch& other_cell = other.on_cell(c);
      other_cell.interpolate(companion_u, values[1]);
      own.unit_gradients_of(u, gradients[0]);
      other.unit_gradients_of(companion_u, gradients[1]);
      for (int q = 0; q < cell.n_points; ++q) {
        const Point slopes = gradients[1][q] - gradients[0][q];
        double shift = 0;  // in a thin layer, u changes by no more than it does across the cell
        for (int d = 0; d < 3; ++d)
          shift += gradients[0][q][d] *
                   std::clamp(dot(own.jacobian(q).duals[d], other_cell.points[q] - cell.points[q]), -1.0, 1.0);
        all[c].shifted += cell.weights[q] * shift * shift;
        all[c].squares += cell.weights[q] * std::pow(values[1][q] - values[0][q], 2);
        all[c].in_place += cell.weights[q] * std::pow(values[1][q] - values[0][q] - shift, 2);
        all[c].volume += cell.weights[q];
        for (int d = 0; d < 3; ++d) {
          all[c].variations[d] += cell.weights[q] * slopes[d] * slopes[d];
          all[c].finenesses[d] += cell.weights[q] * dot(own.jacobian(q).duals[d], own.jacobian(q).duals[d]);
        }
      }
    }
  });
  return all;
}

template <typename Figure>
double sum_over(const Communicator& comm, const std::vector<Difference>& cells, const Figure& figure) {
  double sum = 0;
  for (const Difference& cell : cells) sum += figure(cell);
  return comm.sum(sum);
}

double ratio(double a, double b) { return b > 0 ? a / b : 0; }

/// The means of e² and of |∇e|² over the unit cell, as quadratic forms of the values at the nodes.
class UnitMeans {
 public:
  UnitMeans(Shape shape, int degree) {
    const ReferenceElement& element = ReferenceElement::get(shape, degree);
    const UnitRule rule = gauss_rule_on(shape, degree + 1);
    const double volume = std::accumulate(rule.weights.begin(), rule.weights.end(), 0.0);
    entries_.resize(element.n_nodes() * (element.n_nodes() + 1) / 2);
    Vector values;
    std::vector<Point> gradients;
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      element.evaluate(rule.points[q], values, gradients);
      auto entry = entries_.begin();
      for (std::size_t i = 0; i < values.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j, ++entry) {
          const double weight = (i == j ? 1 : 2) * rule.weights[q] / volume;
          entry->first += weight * values[i] * values[j];
          entry->second += weight * dot(gradients[i], gradients[j]);
        }
      }
    }
  }

  std::pair<double, double> operator()(const Vector& e) const {
    std::pair<double, double> means;
    auto entry = entries_.begin();
    for (std::size_t i = 0; i < e.size(); ++i) {
      std::pair<double, double> row;
      for (std::size_t j = 0; j <= i; ++j, ++entry)
        row = {row.first + entry->first * e[j], row.second + entry->second * e[j]};
      means = {means.first + e[i] * row.first, means.second + e[i] * row.second};
    }
    return {means.first, std::max(means.second, 0.0)};
  }

 private:
  std::vector<std::pair<double, double>> entries_;  ///< the lower triangles
};

/// Gauss's rule misses the load within t/p² of a pole, and nearly alike at both degrees. So that share is foretold.
void add_loads_at_poles(const Space& space, const Vector& u, double alpha, const std::vector<Difference>& differences,
                        const std::vector<AxisTargets>& targets, const std::vector<LayerTarget>& places,
                        std::vector<Point>& shares) {
  if (std::none_of(places.begin(), places.end(), [](const LayerTarget& place) { return place.pole; })) return;
  const double size = statistics_of(space, u).l2;
  const double measure = measure_of(space);
  const Cells& cells = space.cells();
  for (int c = 0; c < cells.size(); ++c) {
    const int dimension = dimension_of(cells.shapes[c]);
    for (int d = 0; d < dimension; ++d) {
      if (targets[c][d] < 0 || !places[targets[c][d]].pole) continue;
      const LayerTarget& place = places[targets[c][d]];
      const double width = std::pow(differences[c].volume, 1.0 / dimension);
      const auto is_pole = [&](int node) { return norm(space.nodes().points[node] - place.pole->place) < 0.1 * width; };
      if (std::none_of(cells.nodes_of(c), cells.nodes_of(c) + corners_of(cells.shapes[c]), is_pole)) continue;
      const double missed = width / std::pow(measure, 1.0 / dimension) / std::pow(cells.degree + 1, 2);
      shares[c][d] += std::pow(size * std::pow(missed, place.rate(alpha, dimension)), 2) / dimension;
    }
  }
}

}  // namespace

Vector ErrorEstimate::indicators() const {
  Vector roots(shares.size());
  std::transform(shares.begin(), shares.end(), roots.begin(), [](const Point& own) { return std::sqrt(sum_of(own)); });
  return roots;
}

double ErrorHistory::greatest_in_time() const {
  double greatest = 0;
  for (const EstimateAtTime& own : times) greatest = std::max(greatest, own.of_time);
  return greatest;
}

std::optional<std::size_t> ErrorHistory::first_lost() const {
  for (std::size_t k = 0; k < times.size(); ++k)
    if (times[k].of_time > 0.03 * norm) return k;
  return std::nullopt;
}

double ErrorEstimate::whole() const {
  double greatest = total;
  for (const EstimateAtTime& own : history.times) greatest = std::max(greatest, own.of_space + own.of_time);
  return greatest;
}

void ErrorEstimate::scale(double factor) {
  total *= factor;
  for (Point& own : shares) own = factor * factor * own;
  for (EstimateAtTime& own : history.times) own.of_space *= factor;
}

void ErrorEstimate::raise_to(double new_total) {
  for (EstimateAtTime& own : history.times) own.of_space *= total > 0 ? new_total / total : 1;
  total = new_total;
}

void ErrorEstimate::correct(double factor) {
  correction *= factor;
  scale(factor);
}

void ErrorEstimate::add(const ErrorEstimate& other) {
  const double with_margins = std::hypot(margin * total, other.margin * other.total);
  total = std::hypot(total, other.total);
  margin = ratio(with_margins, total);
  difference = std::hypot(difference, other.difference);
  for (std::size_t c = 0; c < shares.size(); ++c) shares[c] = shares[c] + other.shares[c];
}

/// Much of the L² error in a cell can be pollution from a distant corner, and refining that cell would not help. The
/// variation of the error across a cell, h |∇e|, shows where it is made.
ErrorEstimate estimate_from_above(const Space& space, const Vector& u, const Space& companion,
                                  const Vector& companion_u) {
  const std::vector<Difference> cells = differences(space, u, companion, companion_u);
  const double squares = sum_over(space.comm(), cells, [](const Difference& cell) { return cell.in_place; });
  const double variations =
      sum_over(space.comm(), cells, [](const Difference& cell) { return sum_of(cell.variations); });
  ErrorEstimate estimate{std::sqrt(squares), {}, std::sqrt(squares)};
  for (const Difference& cell : cells) estimate.shares.push_back(ratio(squares, variations) * cell.variations);
  return estimate;
}

ErrorEstimate estimate_from_nodes(const Space& space, const Vector& u, const Space& companion, const Vector& difference,
                                  const Vector& volumes, const std::vector<Point>& displacements) {
  const Cells& cells = companion.cells();
  std::array<std::optional<UnitMeans>, 6> units;
  CellValues middles(space.cells(), space.nodes().points, [](Shape shape) { return gauss_rule_on(shape, 1); });
  std::vector<Point> slopes;
  ErrorEstimate estimate{0, std::vector<Point>(cells.size())};
  double squares = 0;
  double variations = 0;
  Vector e;
  for (int c = 0; c < cells.size(); ++c) {
    std::optional<UnitMeans>& unit = units[static_cast<int>(cells.shapes[c])];
    if (!unit) unit.emplace(cells.shapes[c], cells.degree);
    const int* nodes = cells.nodes_of(c);
    e.resize(cells.start[c + 1] - cells.start[c]);
    for (std::size_t i = 0; i < e.size(); ++i) e[i] = difference[nodes[i]];
    auto [square, variation] = (*unit)(e);
    if (!displacements.empty()) {
      middles.on_cell(c);
      middles.unit_gradients_of(u, slopes);
      const Point gradient = middles.jacobian(0).gradient(slopes[0]);
      for (std::size_t i = 0; i < e.size(); ++i) e[i] -= dot(gradient, displacements[nodes[i]]);
      square = (*unit)(e).first;
    }
    squares += volumes[c] * square;
    variations += estimate.shares[c][0] = volumes[c] * variation;
  }
  squares = space.comm().sum(squares);
  const double scale = ratio(squares, space.comm().sum(variations));
  for (Point& share : estimate.shares) share[0] *= scale;
  estimate.total = estimate.difference = std::sqrt(squares);
  return estimate;
}

/// The part of e that oscillates in a cell arises there, and u has less of it as its coefficients fall. The rest is
/// pollution. That comes from the cells whose highest coefficients hold the most energy ⟨A^α ·, ·⟩. At a corner that
/// pollutes it is ⟨A ·, ·⟩ λ1^(α − 1), since there the error is that of the lowest eigenfunctions.
ErrorEstimate estimate_from_below(const Space& space, const Vector& u, const Space& companion,
                                  const Vector& companion_u, double alpha, const std::vector<AxisTargets>& targets,
                                  const std::vector<LayerTarget>& places) {
  const Communicator& comm = space.comm();
  const Cells& elements = space.cells();
  const int degree = elements.degree;
  const std::vector<Difference> cells = differences(space, u, companion, companion_u);
  const auto local = [&](const Difference& cell) {
    return std::min(cell.squares, sum_of(cell.variations) / (3 * degree * degree));
  };
  const double squares = sum_over(comm, cells, [](const Difference& cell) { return cell.squares; });
  const double pollution = std::max(squares - sum_over(comm, cells, local), 0.0);
  // Where u grows like distance^2α, the error falls like degree^-(4α + 1). A few coefficients do not show that yet.
  // The pollution from a term distance^γ falls like degree^-4γ. Each place may be as bad as a crack, with γ = ½.
  const double step = degree / (degree - 1.0);
  const double singular_tail = 2 / (std::pow(step, 8 * alpha + 2) - 1);
  const auto tail_of_pollution = [&](const LayerTarget& place) {
    return std::max(std::pow(std::pow(step, 4 * std::min(place.exponent, 0.5)) - 1, -2), 1.0);
  };
  const double measure = sum_over(comm, cells, [](const Difference& cell) { return cell.volume; });

  ErrorEstimate estimate{0, std::vector<Point>(cells.size()), std::sqrt(squares)};
  std::vector<Point> energies(cells.size());
  double energy = 0;
  const std::vector<Ends> all_ends = ends_of(space, u);
  for (int c = 0; c < elements.size(); ++c) {
    const Difference& cell = cells[c];
    const Ends& ends = all_ends[c];
    const double squared_length = std::pow(measure, 2.0 / dimension_of(elements.shapes[c]));  // stands for 1/λ1
    for (int d = 0; d < 3; ++d) {
      const bool may_be_singular = targets[c][d] >= 0;
      const double tail = tail_of(ends.falls[d]);
      estimate.shares[c][d] = ratio(cell.variations[d], sum_of(cell.variations)) * local(cell) *
                              (may_be_singular ? std::clamp(singular_tail, tail, 4 * tail) : tail);
      const double fineness = squared_length * cell.finenesses[d] / cell.volume;
      const bool pollutes = may_be_singular && places[targets[c][d]].pollutes();
      const double own = ends.squares[d] * cell.volume * std::pow(fineness, pollutes ? 1 : std::min(alpha, 1.0));
      energies[c][d] = may_be_singular ? tail_of_pollution(places[targets[c][d]]) * own : own;
      energy += own;
    }
    // An arc is symmetric, so an odd degree follows it no better than the one before.
    const auto along = std::min_element(targets[c].begin(), targets[c].begin() + dimension_of(elements.shapes[c]));
    estimate.shares[c][along - targets[c].begin()] += (degree % 2 == 1 ? 2 : 0.003) * cell.shifted;
  }
  add_loads_at_poles(space, u, alpha, cells, targets, places, estimate.shares);
  const double pollution_per_energy = ratio(pollution, comm.sum(energy));
  double with_margins = 0;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    estimate.shares[c] = estimate.shares[c] + pollution_per_energy * energies[c];
    estimate.total += sum_of(estimate.shares[c]);
    const double in_layer = ErrorEstimate::margin_in_layer(dimension_of(elements.shapes[c]));
    for (int d = 0; d < 3; ++d)
      with_margins += std::pow(targets[c][d] >= 0 ? in_layer : ErrorEstimate::usual_margin, 2) * estimate.shares[c][d];
  }
  estimate.total = std::sqrt(comm.sum(estimate.total));
  estimate.margin = ratio(std::sqrt(comm.sum(with_margins)), estimate.total);
  return estimate;
}

std::vector<Mark> mark_cells(const Communicator& comm, const Vector& indicators, double fraction, int dimension,
                             int degree) {
  const auto squares_from = [&](double threshold) {
    double squares = 0;
    for (const double indicator : indicators) squares += indicator >= threshold ? indicator * indicator : 0;
    return comm.sum(squares);
  };
  const double total = squares_from(0);
  double low = 0;
  double high = std::sqrt(total);
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (squares_from(middle) >= fraction * total ? low : high) = middle;
  }
  const double threshold = 0.99 * low;  // cells that are equal by symmetry are treated alike, whatever the rounding
  const double growth = std::pow(2.0, degree + 1 + dimension / 2.0);  // from a child's indicator to its parent's
  std::vector<Mark> marks(indicators.size());
  std::transform(indicators.begin(), indicators.end(), marks.begin(), [&](double indicator) {
    return indicator >= threshold ? Mark::refine : 10 * growth * indicator < threshold ? Mark::coarsen : Mark::keep;
  });
  return marks;
}

}  // namespace specfrac
