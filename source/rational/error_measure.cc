// Measures max |r − f| on a grid in ln z, and refines the highest peaks by Brent's method.

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>

#include "specfrac/rational/approximation.h"

namespace specfrac {
namespace {

/// Values of ln z that resolve every ripple of the error. Ripples crowd at both ends, and stop beyond the last shift.
std::vector<double> logarithmic_grid(const PartialFractions& r, double kappa) {
  constexpr double infinity_in_logarithms = 11000;  // within the range of long double
  const double end = std::min(std::log(kappa), infinity_in_logarithms);
  double largest_shift = 1;
  for (const auto& term : r.terms) largest_shift = std::max(largest_shift, term.shift);
  const double rippled = std::min(end, std::log(largest_shift) + 6);
  const int count = 100 + static_cast<int>(8 * rippled) + 20 * static_cast<int>(std::min<std::size_t>(r.size(), 100));
  std::vector<double> grid;
  for (int i = 0; i <= count; ++i) grid.push_back(rippled * std::pow(std::sin(M_PI_2 * i / count), 2));
  for (int i = 0; grid.back() < end; ++i) grid.push_back(std::min(end, grid.back() + 0.1 * std::pow(1.1, i)));
  return grid;
}

double largest_error(const PartialFractions& r, double kappa, const std::function<long double(long double)>& error) {
  const auto error_at = [&](double y) {
    return static_cast<double>(std::abs(error(std::exp(static_cast<long double>(y)))));
  };
  const std::vector<double> grid = logarithmic_grid(r, kappa);
  std::vector<double> errors(grid.size());
  std::transform(grid.begin(), grid.end(), errors.begin(), error_at);
  if (std::any_of(errors.begin(), errors.end(), [](double e) { return std::isnan(e); })) return HUGE_VAL;
  const double sampled = *std::max_element(errors.begin(), errors.end());
  double largest = sampled;
  for (std::size_t i = 1; i + 1 < grid.size(); ++i) {
    if (errors[i] < 0.8 * sampled || errors[i] <= errors[i - 1] || errors[i] < errors[i + 1]) continue;
    std::uintmax_t budget = 20;
    const auto peak = boost::math::tools::brent_find_minima(
        [&](double t) { return -error_at(grid[i - 1] + t * (grid[i + 1] - grid[i - 1])); }, 0.0, 1.0, 16, budget);
    largest = std::max(largest, -peak.second);
  }
  return largest;
}

}  // namespace

long double Target::operator()(long double z) const { return 1 / (std::exp(alpha * std::log(z)) + q); }

double measure_error(const PartialFractions& r, const std::function<long double(long double)>& f, double kappa) {
  return largest_error(r, kappa, [&](long double z) { return r(z) - f(z); });
}

double measure_error(const PartialFractions& r, const Target& target) { return measure_error(r, target, target.kappa); }

double measure_error_with_reaction(const PartialFractions& r, const Target& target) {
  return largest_error(r, target.kappa, [&](long double z) { return 1 / (1 / r(z) + target.q) - target(z); });
}

}  // namespace specfrac
