// Checks a request, and calls the method.

#include "driver/approximation_request.h"

#include "plan/idle_entries.h"
#include "specfrac/base/error.h"

namespace specfrac {

Approximation ApproximationRequest::approximate(const Parameters& parameters,
                                                const std::function<void(const std::string&)>& note) const {
  if (!(alpha > 0 && alpha <= 1) || !(q >= 0 && std::isfinite(q)))
    throw InputError(cat("alpha = ", alpha, ", q = ", q, ": use 0 < alpha ≤ 1 and q ≥ 0"));
  if (!is_interval(low, high))
    throw InputError(cat("interval = (", low, ", ", high, "): use 0 < low ≤ high, where high may be inf"));
  const Approximator approximator(parameters, lower(parameters.text("Method/Name")));
  if (approximator.delta() > low)
    parameters.reject("Method/Delta", cat("it must not exceed the interval's lower end, ", low));
  for (const std::string& text : idle_entries(parameters, alpha, q)) note(text);
  return approximator(alpha, q, low, high, parameters.real("Method/Tolerance") / (std::pow(low, alpha) + q));
}

}  // namespace specfrac
