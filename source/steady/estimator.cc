// Repeats a steady solve at the next degree, with a tolerance that follows the estimate.

#include "steady/estimator.h"

#include "steady/steady.h"

namespace specfrac {

ErrorEstimate estimate_by_enrichment(Problem& problem, const Space& space, const Solution& solution, double expected) {
  constexpr double least_tolerance = 1e-13;
  constexpr double loosest_tolerance = 1e-3;
  const std::unique_ptr<Space> enriched_space = problem.domain.enriched_space();
  Log silent(false);
  SteadyProblem enriched(problem, *enriched_space, problem.numerics.with_default_method(problem.numerics.tolerance),
                         silent);
  enriched.borrow_spectra(solution.run);
  const double scale = enriched.error_scale();
  ErrorEstimate estimate{expected > 0 ? expected : 1e-3 * scale, {}};
  for (;;) {
    const double tolerance =
        scale > 0 ? std::clamp(0.15 * estimate.total / scale, least_tolerance, loosest_tolerance) : loosest_tolerance;
    enriched.set_tolerance(tolerance);
    const Solution better = enriched.solve();
    estimate = {0, Vector(space.cells().size(), 0)};
    for (std::size_t s = 0; s < solution.values.size(); ++s) {
      const ErrorEstimate own = estimate_error(space, solution.values[s], *enriched_space, better.values[s]);
      estimate.total = std::hypot(estimate.total, own.total);
      for (std::size_t c = 0; c < own.indicators.size(); ++c)
        estimate.indicators[c] = std::hypot(estimate.indicators[c], own.indicators[c]);
    }
    // The promise holds for the worst data, and the solver's true error lies well below it.
    if (tolerance * scale <= 0.5 * estimate.total || tolerance == least_tolerance) return estimate;
  }
}

}  // namespace specfrac
