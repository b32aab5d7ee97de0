// The runs beside a run in time from which its error is estimated.

#pragma once

#include "estimate/comparison.h"
#include "time/transient.h"

namespace specfrac {

/// One follower takes the leader's steps with elements of another degree, which shows the error of the mesh. A second
/// takes half steps and more digits in its solves, on the cheaper of both spaces, which shows the error in time. Both
/// errors are thus carried along and amplified as the true ones are. All functions are collective.
class Escort {
 public:
  /// The problem, the settings and the space must outlive it. `tolerance` is that of the study, or infinite.
  Escort(Problem& problem, const TimeSettings& time, const Space& space, double tolerance);

  /// Takes the leader's last step, and compares the runs if it has ended at an output time.
  /// Returns whether it is worth going on, which it is not once the run has lost its way and missed the tolerance.
  bool follow(const TransientProblem& leader);

  const Space& companion() const { return *companion_; }
  /// These two speak of the last output time.
  const std::vector<Vector>& companion_values() const { return other_degree_.state().values; }
  const ErrorEstimate& last() const { return last_; }
  /// The greatest error of the mesh, with the greatest share that each cell has had, and the figures of each time. If
  /// the run has lost its way, the first two end where the error in time has passed the tolerance.
  ErrorEstimate estimate() const;
  double seconds() const { return seconds_; }

 private:
  /// Returns whether it got through, if need be by shorter steps.
  bool take(TransientProblem& follower, const std::vector<Step>& parts, int halvings = 0) const;
  std::vector<Step> halves_of(const std::vector<Step>& parts) const;
  double norm_of(const std::vector<Vector>& values) const;
  double error_in_time(const TransientProblem& leader) const;
  void compare(const TransientProblem& leader);

  Stopwatch since_start_;
  const Problem& problem_;
  const Space& space_;
  double tolerance_;
  std::unique_ptr<Space> companion_;
  bool is_companion_cheaper_;
  Log silent_{false};
  OperatorStore operators_;  ///< on the companion
  TransientProblem other_degree_;
  TimeSettings half_time_;
  std::optional<TransientProblem> half_steps_;  ///< unless the scheme takes none
  bool has_other_degree_failed_ = false;
  bool have_half_steps_failed_ = false;

  ErrorHistory history_;
  ErrorEstimate last_;
  ErrorEstimate greatest_;
  ErrorEstimate greatest_within_tolerance_;
  double seconds_ = 0;
};

}  // namespace specfrac
