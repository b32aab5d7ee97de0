// The search for the least effort that meets a tolerance, and the reading of optional entries.

#include "methods/families.h"

#include <cmath>

#include "base/text.h"

namespace specfrac {

std::optional<double> optional_real(const Parameters& parameters, const std::string& path) {
  return parameters.has_value(path) ? std::optional(parameters.real(path)) : std::nullopt;
}

std::optional<int> optional_integer(const Parameters& parameters, const std::string& path, int largest) {
  if (!parameters.has_value(path)) return std::nullopt;
  if (parameters.integer(path) > largest) parameters.reject(path, cat("this method allows at most ", largest));
  return parameters.integer(path);
}

int least_effort(const Target& target, int smallest, int largest, const std::function<PartialFractions(int)>& build) {
  const auto error_at = [&](int effort) { return measure_error_with_reaction(build(effort), target); };
  const double tolerance = 0.999 * target.tolerance;  // room for the rounding of the final fractions
  int failing = smallest - 1;
  int passing = smallest;
  int closest = smallest;
  double least_error = HUGE_VAL;
  for (;; passing = std::min(2 * passing, largest)) {
    const double error = error_at(passing);
    if (error <= tolerance) break;
    if (error < least_error) {
      least_error = error;
      closest = passing;
    }
    if (passing >= largest) return closest;
    failing = passing;
  }
  while (passing - failing > 1 + passing / 50) {  // the last 2% are not worth the search
    const int middle = (failing + passing) / 2;
    (error_at(middle) <= tolerance ? passing : failing) = middle;
  }
  return passing;
}

double finite_kappa(const Target& target) {
  return std::isinf(target.kappa) ? std::min(std::pow(4 / target.tolerance, 1 / target.alpha), 1e250) : target.kappa;
}

}  // namespace specfrac
