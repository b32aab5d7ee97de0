// Gives each cause of the error the dose of its remedy that its rate of convergence calls for.

#include "studies/hp_forecast.h"

#include <utility>

#include "estimate/error_estimate.h"

namespace specfrac {
namespace {

/// What one degree leaves of the error where u is smooth on the scale of the cells.
constexpr double gain_of_degree = 0.2;
/// Halving misses the part of the error of a cell that comes from afar, so it aims at this share of its squared goal.
constexpr double doubt_of_halving = 0.6;
/// The most layers that a step adds where their rate is only guessed.
constexpr int boldest_guess = 4;
/// A layer costs less than any other remedy, so the innermost ones may be left with this little of the squared goal.
constexpr double least_share_of_layers = 0.15;
/// The model knows nothing of the boundary condition, which raises the error in the innermost layer alone.
constexpr double outer_over_model = 0.5;

}  // namespace

HpForecast::HpForecast(const Domain& domain, double alpha, const ErrorParts& parts, Vector& amplitudes)
    : domain_(domain), alpha_(alpha), model_(alpha), parts_(parts) {
  // An innermost layer also gets the blame for errors from afar, and the more so the thinner it is.
  amplitudes.resize(parts.of_targets.size(), 0);
  for (std::size_t t = 0; t < amplitudes.size(); ++t) {
    const double seen =
        parts.of_targets[t] / model_.in_innermost(parts.degree, grading(domain.softness()), domain.layers()[t]);
    if (is_face(t)) amplitudes[t] = domain.layers()[t] == 0 ? seen : std::min(amplitudes[t], seen);
  }
  amplitudes_ = amplitudes;
  const double smooth = sum(domain.comm(), parts.smooth);
  if (const double outer = in_outer_layers(parts.degree, domain.softness(), domain.layers()); outer > 0 && smooth > 0) {
    share_of_rest_ = std::max(1 - outer / smooth, 0.2);
    for (std::size_t t = 0; t < amplitudes.size(); ++t)
      if (domain.layers()[t] > 0) amplitudes_[t] *= (1 - share_of_rest_) * smooth / outer;
  }
  for (const AxisTargets& touched : domain.cell_targets()) ++cells_at_[touched];
}

bool HpForecast::is_face(std::size_t target) const {
  return domain_.layering().targets()[target].dimension == domain_.traits().dimension - 1 &&
         !domain_.layering().targets()[target].pole;
}

/// A degree p resolves t/p² of a layer of thickness t.
void HpForecast::add_layers(double goal, HpOption& option) const {
  const Layering& layering = domain_.layering();
  const Grading own = grading(option.softness);
  const int most = layering.most_layers(option.softness);
  const auto width = [](const Grading& of, int layers, int degree) {
    return of.thickness_after(layers) / ((degree + 1) * (degree + 1));
  };
  const auto square_at = [&](std::size_t t) {
    const double rate = std::min(layering.targets()[t].rate(alpha_, own.dimension), parts_.best_rate);
    return parts_.of_targets[t] * std::pow(width(own, option.layers[t], option.degree) /
                                               width(grading(domain_.softness()), domain_.layers()[t], parts_.degree),
                                           2 * rate);
  };
  option.layers = domain_.layers();
  option.stuck = 0;
  Vector open(option.layers.size());
  for (std::size_t t = 0; t < open.size(); ++t) {
    if (option.layers[t] > 0)
      option.layers[t] = std::min(option.layers[t] + option.softness - domain_.softness(), most);
    open[t] = square_at(t);
  }
  const std::vector<int> before = option.layers;
  while (std::accumulate(open.begin(), open.end(), 0.0) > std::max(goal, 0.1 * option.stuck)) {
    const std::size_t t = std::max_element(open.begin(), open.end()) - open.begin();
    if (option.layers[t] == most) {
      option.stuck += std::exchange(open[t], 0);
    } else if (parts_.best_rate < HUGE_VAL && option.layers[t] == before[t] + boldest_guess) {
      open[t] = 0;
    } else {
      ++option.layers[t];
      open[t] = square_at(t);
    }
  }
  add_first_corner_layers(option);
}

/// The error of a corner shows only once the sides have their layers, so it gets some with them.
void HpForecast::add_first_corner_layers(HpOption& option) const {
  int most = 0;
  for (std::size_t t = 0; t < option.layers.size(); ++t)
    if (is_face(t) && domain_.layers()[t] == 0) most = std::max(most, option.layers[t]);
  const std::vector<int> usual = domain_.layering().counts_for(std::max(most - domain_.traits().dimension, 0));
  for (std::size_t t = 0; t < option.layers.size(); ++t)
    if (!is_face(t)) option.layers[t] = std::max(option.layers[t], usual[t]);
}

double HpForecast::in_outer_layers(int degree, int softness, const std::vector<int>& layers) const {
  double square = 0;
  for (std::size_t t = 0; t < layers.size(); ++t)
    if (amplitudes_[t] > 0) square += amplitudes_[t] * model_.in_outer(degree, grading(softness), layers[t]);
  const int dimension = domain_.traits().dimension;
  return std::pow(outer_over_model * ErrorEstimate::usual_margin / ErrorEstimate::margin_in_layer(dimension), 2) *
         square;
}

/// Each cell is halved until the square of each of its parts is below a limit. Returns the squares that are left.
double HpForecast::halve_cells(double goal, HpOption& option) const {
  const double gain = share_of_rest_ * std::pow(gain_of_degree, 2 * (option.degree - parts_.degree));
  const double gain_of_level = std::pow(4.0, -std::min(option.degree, 4));
  const auto outcome = [&] {
    std::array<double, 2> sums{};  // of squares, and of cells
    for (double square : parts_.smooth) {
      double cells = 1;
      for (; square > option.limit * cells; square *= gain_of_level) cells *= 1 << domain_.traits().dimension;
      sums = {sums[0] + gain * square, sums[1] + cells};
    }
    domain_.comm().reduce(sums.data(), 2, MPI_SUM);
    option.cells = sums[1];
    return sums[0];
  };
  double left = outcome();
  if (left <= goal) return left;
  while (left > doubt_of_halving * goal) {
    option.limit = std::min(option.limit / 1.5, goal / gain);
    left = outcome();
  }
  return left;
}

/// A layer adds one cell along each axis that leaves its target, and the layers of different targets cross.
double HpForecast::cells_of_layers(const std::vector<int>& layers) const {
  double added = 0;
  for (const auto& [touched, count] : cells_at_) {
    double parts = 1;
    for (auto axis = touched.begin(); axis != touched.end(); ++axis)
      if (*axis >= 0 && std::find(touched.begin(), axis, *axis) == axis)
        parts *= 1.0 + static_cast<double>(std::count(axis, touched.end(), *axis)) *
                           std::max(layers[*axis] - domain_.layers()[*axis], 0);
    added += count * (parts - 1);
  }
  return domain_.comm().sum(added);
}

HpOption HpForecast::option(int degree, int softness, double goal) const {
  HpOption option{degree, softness, {}};
  add_layers(least_share_of_layers * goal, option);
  const double outer = in_outer_layers(degree, softness, option.layers);
  const double room = std::max((1 - least_share_of_layers) * goal, option.stuck);
  option.excess = std::max(outer - 0.8 * room, 0.0);
  const double rest = halve_cells(room - outer + option.excess, option);
  add_layers(std::max(goal - outer - rest, least_share_of_layers * goal), option);
  option.cells += cells_of_layers(option.layers);
  return option;
}

}  // namespace specfrac
