// Takes the estimate from above or from below for each species, and joins them.

#include "estimate/comparison.h"

namespace specfrac {

double boundary_exponent(const Equation& equation, const Species& species, double least_eigenvalue) {
  // A^α f = A^(α − n) Aⁿ f
  if (equation.applies) return std::floor(species.alpha) + 1 - species.alpha;
  if (!species.function) return species.alpha;
  const SpectralFunction g = function_of(*species.function);
  const double slope = std::log(std::abs(g(1e6 * least_eigenvalue) / g(1e8 * least_eigenvalue))) / std::log(100.0);
  return slope < 1 ? std::max(slope, 0.05) : 1;
}

ErrorEstimate compare_degrees(const Domain& domain, const Vector& exponents, const Space& space,
                              const std::vector<Vector>& values, const Space& companion,
                              const std::vector<Vector>& companion_values) {
  ErrorEstimate estimate{0, std::vector<Point>(space.cells().size())};
  for (std::size_t s = 0; s < values.size(); ++s)
    estimate.add(companion.cells().degree > space.cells().degree
                     ? estimate_from_above(space, values[s], companion, companion_values[s])
                     : estimate_from_below(space, values[s], companion, companion_values[s], exponents[s],
                                           domain.cell_targets(), domain.layering().targets()));
  return estimate;
}

}  // namespace specfrac
