// Carries out a plan. A single run is a study of one case and one cycle.

#pragma once

#include "estimate/estimator.h"
#include "studies/convergence.h"
#include "studies/reference.h"
#include "studies/refinement.h"
#include "studies/sweep.h"

namespace specfrac {

class Study {
 public:
  /// Throws InputError if a later mesh would not fit into memory. The plan's cases are used up as they are run.
  Study(Plan& plan, Results& results);

  /// Builds the first mesh of each case and assembles on it, and writes nothing.
  void check();
  /// Throws ComputationError at the end if a method or the study has missed its tolerance.
  void run();

 private:
  /// Whether the run records its whole way, and not only its end.
  bool is_time_series(const Case& problem) const { return !problem.time.is_steady() && plan_.keeps_series(); }

  /// The space of one run, with the operators that earlier runs have left on it.
  struct Stage {
    std::shared_ptr<const Space> space;
    OperatorStore* operators;
  };
  /// Outside a sweep, the problem's domain must have had these refinements.
  Stage stage_for(Case& problem, int refinements);

  /// What a checkpoint must hold of the earlier cycles.
  Checkpoint::Figures figures_of_cycles(int cycle, Estimator& estimator, const Refinement& refinement) const;
  /// Takes that up, and returns the cycle that was stopped.
  int resume_cycles(const Case& problem, Estimator& estimator, Refinement& refinement);
  void run_cycles(Plan::Variant& variant);
  /// Keeps the steady problem if an estimate will follow. A run in time has an escort for that, and leaves its
  /// last space on the stage.
  Solution solve(Case& problem, Stage& stage, const std::optional<Run>& with_spectra,
                 std::unique_ptr<SteadyProblem>& steady, Escort* escort);
  void record(const Case& problem, const Space& space, Solution solution, const Vector& indicators);
  void compare_with_reference(Case& problem);
  void save();

  Plan& plan_;
  Results& results_;
  Reference reference_;
  std::optional<ParameterSweep> sweep_;
  int last_cycle_ = 0;
  std::vector<Snapshot> snapshots_;
  std::vector<std::string> misses_;
  bool resumes_;  ///< until the first run has
  Stopwatch since_last_run_;
};

}  // namespace specfrac
