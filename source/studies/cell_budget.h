// The tolerance of the cells with which a mesh that moves meets its share of a study's tolerance.

#pragma once

#include "estimate/error_estimate.h"
#include "output/checkpoint.h"
#include "plan/plan.h"

namespace specfrac {

/// Sets Time/Cell tolerance for each cycle.
class CellBudget {
 public:
  /// The problem must outlive it.
  CellBudget(Case& problem, const StudySettings& study);

  /// `tolerance` is what the study leaves to the mesh. Returns the error to be expected.
  double plan(const ErrorEstimate& estimate, const MeshChanges& changes, std::optional<double> tolerance);
  /// Why further cycles would not help, or nothing.
  const std::string& obstacle() const { return obstacle_; }

  void store(Checkpoint::Figures& figures) const;
  void restore(const Checkpoint::Figures& figures);

 private:
  double& tolerance_;
  double best_order_;
  double last_tolerance_ = 0;  ///< these two are of the cycle before, if there was one
  double last_estimate_ = 0;
  std::string obstacle_;
};

}  // namespace specfrac
