// The trapezoid rule in ln s for p^-β = (sin πβ/π) ∫ s^-β/(p + s) ds. Each of its infinite tails becomes one term.

#include "rational/exponential_sum.h"

#include <cmath>

namespace specfrac {

PartialFractions power_kernel(double beta, double shortest, double longest) {
  if (beta == 1) return {0, {{1, 0}}};
  constexpr double spacing = 0.52;  // the error is about 8 exp(−π²/spacing)
  const auto weight = [&](double shift) {
    return spacing * std::sin(M_PI * std::min(beta, 1 - beta)) / M_PI * std::pow(shift, 1 - beta);
  };
  const auto geometric_tail = [&](double power) { return 1 / std::expm1(power * spacing); };

  // Slow terms keep Σ c and Σ c s, and fast ones Σ c/s and Σ c/s².
  double shift = 1e-3 / longest;
  PartialFractions r{
      0, {{weight(shift) * geometric_tail(1 - beta), shift * geometric_tail(2 - beta) / geometric_tail(1 - beta)}}};
  for (; shift * shortest < 100; shift *= std::exp(spacing)) r.terms.push_back({weight(shift), shift});
  const auto [last_weight, last_shift] = r.terms.back();
  const double ratio = geometric_tail(beta) / geometric_tail(1 + beta);
  r.terms.push_back({last_weight * geometric_tail(beta) * ratio, last_shift * ratio});
  return r;
}

}  // namespace specfrac
