// Raises the degree of the best uniform rational approximation until it meets a tolerance (survey §6.1).

#include <algorithm>
#include <cmath>

#include "rational/equioscillation.h"
#include "specfrac/rational/approximation.h"

namespace specfrac {
namespace {

using Real = long double;
using Exact = std::function<Real(Real)>;

/// Errors below this share of the function's maximum vanish when the fractions are rounded to double.
constexpr double rounding_level = 3e-17;
/// Narrower intervals in ln z are widened, as their nodes would be too close for long double.
constexpr double shortest_length = 0.01;

Equioscillation power_problem(const Target& target) {
  const double alpha = target.alpha;
  const double centre = std::log1p(target.q) / alpha;
  const double flat = std::min(centre + 60 / alpha, 4000.0);  // beyond this, the function is zero to every digit
  return {[alpha](Real, Real log_z) { return std::exp(alpha * log_z); }, target.q,
          std::clamp(std::log(target.kappa), shortest_length, flat), centre, 1.5 / std::sqrt(alpha)};
}

/// For functions that are a constant or a single fraction to within rounding, where interpolation has nothing to go by.
PartialFractions trivial_approximation(const Target& target) {
  const PartialFractions constant{static_cast<double>((target(1) + target(target.kappa)) / 2), {}};
  const PartialFractions pole{0, {{1, target.q}}};
  return measure_error(pole, target) <= measure_error(constant, target) ? pole : constant;
}

/// Raises the degree until the measured error meets the tolerance. Returns the closest fractions seen.
std::optional<PartialFractions> least_degree(Equioscillation problem, const Exact& f, double kappa, double tolerance,
                                             int largest_degree) {
  const Real floor = rounding_level * f(1);
  std::optional<PartialFractions> best;
  double best_error = HUGE_VAL;
  const auto consider = [&] {
    problem.polish();
    const auto fractions = problem.fractions();
    const double error = fractions ? measure_error(*fractions, f, kappa) : HUGE_VAL;
    if (error >= best_error) return;
    best = fractions;
    best_error = error;
  };
  while (problem.degree() < largest_degree && problem.raise_degree()) {
    if (problem.lower_error() > std::max<Real>(tolerance, floor)) continue;
    consider();
    if (best_error <= tolerance || problem.upper_error() < std::max<Real>(floor, best_error / 10)) return best;
  }
  if (problem.degree() > 0) consider();
  return best;
}

}  // namespace

PartialFractions best_approximation(const Target& target, int degree) {
  if (target.alpha == 1) return trivial_approximation(target);
  const auto best = least_degree(power_problem(target), target, target.kappa, 0, degree);
  return best ? *best : trivial_approximation(target);
}

PartialFractions best_approximation(const Target& target) {
  if (target.alpha == 1) return trivial_approximation(target);
  const auto best = least_degree(power_problem(target), target, target.kappa, target.tolerance, largest_best_degree);
  return best ? *best : trivial_approximation(target);
}

PartialFractions shortened(const PartialFractions& r, double kappa, double tolerance) {
  if (r.size() < 2) return r;
  const Equioscillation problem([&r](Real z, Real) { return 1 / r(z); }, 0, std::max(std::log(kappa), shortest_length),
                                0, 2);
  const int largest_degree = static_cast<int>(std::min<std::size_t>(r.size() - 1, largest_best_degree));
  const auto best = least_degree(problem, r, kappa, tolerance, largest_degree);
  return best && measure_error(*best, r, kappa) <= tolerance ? *best : r;
}

}  // namespace specfrac
