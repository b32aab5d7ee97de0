// Takes the statistics and the errors of a solution.

#include "problem/solution.h"

#include "base/stopwatch.h"
#include "specfrac/base/error.h"

namespace specfrac {

void Solution::measure(const Problem& problem, const Space& space) {
  Stopwatch watch;
  run.cells = space.n_cells();
  run.degree = problem.domain.degree();
  if (run.measure == 0) run.measure = measure_of(space);
  run.method = problem.numerics.method.name;
  for (std::size_t s = 0; s < values.size(); ++s) {
    const Species& species = problem.equation.species[s];
    SpeciesReport& report = run.species[s];
    report.name = species.name;
    report.solution = statistics_of(space, values[s]);
    if (!std::isfinite(report.solution.l2))
      throw ComputationError(cat("the solution ", species.name, " is too large for double precision"));
    run.seconds["output"] += watch.lap();
    if (!species.exact_solution) continue;
    report.error = error_of(space, values[s], &*species.exact_solution, run.time.value_or(0));
    run.seconds["error"] += watch.lap();
  }
}

NamedValues Solution::named_values() const {
  NamedValues named;
  for (std::size_t s = 0; s < values.size(); ++s) named.emplace_back(run.species[s].name, values[s]);
  return named;
}

}  // namespace specfrac
