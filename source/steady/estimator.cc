// Repeats a steady solve at the companion's degree, with a tolerance that follows the estimate.

#include "steady/estimator.h"

#include "steady/steady.h"

namespace specfrac {
namespace {

constexpr double least_tolerance = 1e-13;
constexpr double loosest_tolerance = 1e-3;

}  // namespace

ErrorEstimate Estimator::compare(const Space& space, const Solution& solution, const Space& companion,
                                 const Solution& other) const {
  ErrorEstimate estimate{0, std::vector<Point>(space.cells().size())};
  for (std::size_t s = 0; s < solution.values.size(); ++s)
    estimate.add(companion.cells().degree > space.cells().degree
                     ? estimate_from_above(space, solution.values[s], companion, other.values[s])
                     : estimate_from_below(space, solution.values[s], companion, other.values[s],
                                           problem_.equation.species[s].alpha, problem_.domain.cell_targets(),
                                           problem_.domain.layering().targets()));
  return estimate;
}

ErrorEstimate Estimator::operator()(const Space& space, const Solution& solution) {
  const std::unique_ptr<Space> companion = problem_.domain.companion_space();
  Log silent(false);
  SteadyProblem second(problem_, *companion, problem_.numerics.with_default_method(problem_.numerics.tolerance),
                       silent);
  second.borrow_spectra(solution.run);
  const double scale = second.error_scale();
  // A companion of a lower degree says nothing of how well u itself was solved for.
  double solver_error = 0;
  const bool is_below = companion->cells().degree < space.cells().degree;
  for (const SpeciesReport& species : solution.run.species)
    if (is_below) solver_error = std::hypot(solver_error, species.solve.error_bound.value_or(0) * species.solution.l2);

  // A guess that is too high costs a second solve, so it counts on an error that falls like h².
  const double h_squared = std::pow(static_cast<double>(space.n_cells()), -2.0 / problem_.domain.traits().dimension);
  double expected = cycles_ > 0 ? error_constant_ * h_squared : std::min(1e-3, 10 * h_squared) * scale;
  if (is_below && cycles_ > 0)
    expected = std::min(expected, 30 * problem_.numerics.tolerance * scale);  // it is the forecast's
  for (;;) {
    const double tolerance =
        scale > 0 ? std::clamp(0.15 * expected / scale, least_tolerance, loosest_tolerance) : loosest_tolerance;
    second.set_tolerance(tolerance);
    const Solution other = second.solve();
    ErrorEstimate estimate = compare(space, solution, *companion, other);
    expected = estimate.total;
    // The promise holds for the worst data, and the solver's true error lies well below it.
    if (tolerance * scale > 0.5 * estimate.total && tolerance > least_tolerance) continue;
    error_constant_ = estimate.total / h_squared;
    estimate.correct(calibration_.correction(space, solution.values, *companion, other.values, estimate));
    estimate.total = std::hypot(estimate.total, solver_error);
    last_estimate_ = estimate.total;
    ++cycles_;
    return estimate;
  }
}

}  // namespace specfrac
