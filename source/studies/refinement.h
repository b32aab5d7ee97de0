// The step from one cycle of a case to the next, for each strategy.

#pragma once

#include "output/summary.h"
#include "plan/plan.h"
#include "studies/cell_budget.h"
#include "studies/hp_strategy.h"
#include "studies/time_budget.h"

namespace specfrac {

class Refinement {
 public:
  Refinement(Case& problem, const StudySettings& study);

  /// Decides on the next mesh while the space and the estimate of this one exist. `bound` is what the error of
  /// this one seldom exceeds.
  void plan(const Space& space, const Run& run, const ErrorEstimate& estimate, double bound);
  /// Why there can be no next mesh, or nothing. Collective.
  std::string obstacle() const;
  void carry_out();
  /// A sentence on what holds most of the error, if the strategy can tell.
  std::string diagnosis() const;
  /// An earlier cycle whose least eigenvalues hold for the next, which saves the search for them.
  const std::optional<Run>& run_with_spectra() const { return run_with_spectra_; }
  /// The tolerances of this cycle, for a run in time that is resumed.
  void store(Checkpoint::Figures& figures) const;
  void restore(const Checkpoint::Figures& figures);

 private:
  void set_solver_tolerance(double error, double norm);

  Case& problem_;
  const StudySettings& study_;
  HpStrategy hp_;
  std::optional<TimeBudget> time_;
  std::optional<CellBudget> cells_;
  bool keeps_mesh_ = false;  ///< since only the steps are too rough
  HpStep step_{};
  std::optional<Run> run_with_spectra_;
};

}  // namespace specfrac
