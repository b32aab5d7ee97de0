// Interpolates z^α at Zolotarev's nodes, which spread the relative error evenly.

#include "rational/rough_approximation.h"

#include <algorithm>
#include <cmath>

#include "rational/continued_fraction.h"

namespace specfrac {

std::optional<PartialFractions> rough_approximation(double alpha, double q, double low, double high, int count) {
  if (alpha == 1) return PartialFractions{0, {{1, q}}};
  constexpr double most_decades_per_fraction = 1.7;  // the error is then near 8%
  const double kappa = std::max(high / low, 1e3);
  if (std::log10(kappa) > most_decades_per_fraction * count) return std::nullopt;
  const int n_nodes = 2 * count - 1;
  std::vector<long double> nodes;
  std::vector<long double> values;
  for (int j = 0; j < n_nodes; ++j) {
    // For a large κ, 1/dn² is cosh² in the lower half, and the upper half mirrors that.
    const int from_end = std::min(j, n_nodes - 1 - j);
    const double node = std::pow(std::cosh((from_end + 0.5) / n_nodes * std::log(16 * kappa) / 2), 2);
    nodes.push_back(j == from_end ? node : kappa / node);
    values.push_back(std::pow(nodes.back(), alpha));
  }
  const double unit = std::pow(low, alpha);
  const auto interpolant = ContinuedFraction::interpolate(std::move(nodes), std::move(values));
  auto r = interpolant ? interpolant->reciprocal(q / unit) : std::nullopt;
  if (!r || r->terms.empty()) return std::nullopt;
  const double far = 1e3 * std::max(kappa, r->terms.back().shift);  // where a fraction is the constant
  r->terms.push_back({r->c0 * far, far});
  r->c0 = 0;
  return r->rescaled(low, 1 / unit);
}

}  // namespace specfrac
