// What every kind of run ends with.

#pragma once

#include "output/results.h"
#include "problem/problem.h"

namespace specfrac {

/// The species at the nodes, and what there is to say about them.
struct Solution {
  std::vector<Vector> values;
  Run run;
  /// That of the values of a run in time, which need not be the one that it started on.
  std::shared_ptr<const Space> last_space = nullptr;

  /// Fills in the run's sizes, statistics and errors, and books their times. Throws ComputationError for values that
  /// are not finite.
  void measure(const Problem& problem, const Space& space);
  NamedValues named_values() const;
};

}  // namespace specfrac
