// The runs beside a run in time from which its error is estimated.

#pragma once

#include "estimate/comparison.h"
#include "time/passenger.h"

namespace specfrac {

/// One follower takes the leader's steps with elements of another degree, which shows the error of the mesh. A second
/// takes half steps and more digits in its solves, on the cheaper of both spaces, which shows the error in time. Both
/// errors are thus carried along and amplified as the true ones are. All functions are collective.
class Escort : public Passenger {
 public:
  /// The problem and the settings must outlive it. `tolerance` is that of the study, or infinite. `of_study` goes into
  /// each checkpoint.
  Escort(Problem& problem, const TimeSettings& time, double tolerance, Checkpoint::Figures of_study);

  void start(const TransientProblem& leader) override;
  /// Takes the leader's last step, and compares the runs if it has ended at an output time. It is not worth going on
  /// once the run has lost its way and missed the tolerance.
  bool follow(const TransientProblem& leader) override;
  void move(const TransientProblem& leader, const CellTransfer& transfer) override;
  void store(const TransientProblem& leader, Checkpoint& checkpoint) const override;
  void restore(const TransientProblem& leader, Checkpoint& checkpoint) override;

  const Space& companion() const { return *other_degree_->space(); }
  /// These two speak of the last output time.
  const std::vector<Vector>& companion_values() const { return other_degree_->state().values; }
  const ErrorEstimate& last() const { return last_; }
  /// The greatest error of the mesh, with the greatest share that each cell has had, and the figures of each time. If
  /// the run has lost its way, the first two end where the error in time has passed the tolerance.
  ErrorEstimate estimate() const;
  double seconds() const { return seconds_; }

 private:
  /// Returns whether it got through, if need be by shorter steps.
  bool take(TransientProblem& follower, const std::vector<Step>& parts, int halvings = 0) const;
  std::vector<Step> halves_of(const std::vector<Step>& parts) const;
  double error_in_time(const TransientProblem& leader) const;
  ErrorEstimate difference_to(const TransientProblem& leader) const;
  void compare(const TransientProblem& leader);

  Problem& problem_;
  const TimeSettings& time_;
  TimeSettings half_time_;
  double tolerance_;
  Checkpoint::Figures of_study_;
  bool is_companion_cheaper_;
  Log silent_{false};
  std::optional<TransientProblem> other_degree_;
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
