// Exact solutions on the unit box, from the heat semigroup: A^-α f = ∫ t^(α−1) exp(−tA) f dt / Γ(α).

#include "formulas/box_solution.h"

#include <array>
#include <cmath>
#include <unordered_map>

namespace specfrac {
namespace {

// u = ∫ t^α Π G(x_d, t) d(ln t) / Γ(α), by the trapezoid rule, whose error is about exp(−π²/spacing).
constexpr double spacing = 0.4;
constexpr double first_log_time = -64;
constexpr int n_times = 168;
using OverTime = std::array<double, n_times>;

/// G: the heat flow on (0,1) from the value 1, by images for short times and by its sine series for long ones.
double heat_flow(double x, double t) {
  double sum = 0;
  if (t > 0.02) {
    for (int k = 1; k < 16; k += 2) sum += 4 / (M_PI * k) * std::sin(k * M_PI * x) * std::exp(-k * k * M_PI * M_PI * t);
    return sum;
  }
  const double width = 2 * std::sqrt(t);
  for (int k = 2; k >= 1; --k) sum = std::erfc((k - x) / width) - std::erfc((k + x) / width) - sum;
  return std::erf(x / width) - sum;
}

/// The points of a mesh share few coordinates, so each history is kept.
const OverTime& history(double x) {
  static std::unordered_map<double, OverTime> known;
  if (known.size() > 100000) known.clear();
  const auto [entry, is_new] = known.try_emplace(x);
  for (int j = 0; is_new && j < n_times; ++j) entry->second[j] = heat_flow(x, std::exp(first_log_time + j * spacing));
  return entry->second;
}

const OverTime& weights(double alpha) {
  static double known_alpha = NAN;
  static OverTime values;
  if (alpha == known_alpha) return values;
  known_alpha = alpha;
  for (int j = 0; j < n_times; ++j)
    values[j] = spacing * std::exp(alpha * (first_log_time + j * spacing)) / std::tgamma(alpha);
  values[0] /= -std::expm1(-alpha * spacing);  // all earlier nodes, at which G has not yet changed
  return values;
}

}  // namespace

double box_constant_solution(double alpha, const double* x, int dimension) {
  OverTime terms = weights(alpha);
  for (int d = 0; d < dimension; ++d) {
    const double distance = std::min(x[d], 1 - x[d]);
    if (!(distance > -1e-9)) return NAN;
    if (distance <= 0) return 0;
    const OverTime& flow = history(distance);
    for (int j = 0; j < n_times; ++j) terms[j] *= flow[j];
  }
  double sum = 0;
  for (const double term : terms) sum += term;
  return sum;
}

double box_checkerboard_solution(double alpha, const double* x, int dimension) {
  // By symmetry u vanishes on the middle lines, so each part is a box of half the size.
  std::array<double, 3> part{};
  double factor = std::pow(4.0, -alpha);
  for (int d = 0; d < dimension; ++d) {
    part[d] = std::abs(2 * x[d] - 1);
    factor *= x[d] < 0.5 ? -1 : 1;
  }
  return factor * box_constant_solution(alpha, part.data(), dimension);
}

}  // namespace specfrac
