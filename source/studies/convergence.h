// Errors against a reference run, and observed orders of convergence.

#pragma once

#include "plan/study_settings.h"
#include "problem/solution.h"

namespace specfrac {

/// A run's solution with the cells that it lives on, kept until there is a finer run to compare it with.
struct Snapshot {
  std::size_t run;
  Cells cells;
  std::vector<Point> points;
  std::vector<Vector> values;
};

/// Gives those runs their errors against the reference.
void measure_against(const Space& space, const std::vector<Vector>& reference, const std::vector<Snapshot>& snapshots,
                     std::vector<Run>& runs);

/// Sets each run's observed rates against the run before it: in h for uniform meshes, in the number of unknowns for
/// adaptive ones, and otherwise in the parameter that varies.
void update_rates(const StudySettings& study, Summary& summary);

}  // namespace specfrac
