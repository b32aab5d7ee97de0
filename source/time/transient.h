// A problem in time, step by step, without any output.

#pragma once

#include <deque>

#include "problem/probes.h"
#include "time/step_control.h"

namespace specfrac {

/// ∂^β u/∂t^β + A^α (u − w) + q u = R(u) + f for all species.
class TransientProblem {
 public:
  /// Assembles and checks, and starts from the initial values. Throws InputError for a step that is not stable.
  TransientProblem(const Problem& problem, const TimeSettings& time, const Space& space, const Numerics& numerics,
                   Log& log, OperatorStore* store = nullptr);

  const TimeState& state() const { return state_; }
  bool is_finished() const { return state_.t >= time_.end; }
  /// Takes one step, which ends on the grid of the step size, at an output time or at the end.
  void advance();
  bool is_at_output() const;
  Solution solution();

  /// The last step, in the parts that it was taken in.
  const std::vector<Step>& last_parts() const { return last_parts_; }
  /// Takes the fields through the steps that another run has chosen. If it throws BlowUp, they stay as they were.
  void follow(const std::vector<Step>& parts);
  int order() const { return course_->stepper().order(); }
  /// Of the present values in L², if the scheme takes no steps.
  double error_bound() const { return course_->stepper().error_bound(); }
  const Probes& probes() const { return probes_; }

  std::vector<const std::vector<std::int64_t>*> keys() const;
  std::vector<Vector> unknowns() const;
  /// Takes up a state whose values are unknowns.
  void restore(TimeState state);

 private:
  const TimeSettings& time_;
  Probes probes_;
  std::deque<Diffusion> diffusions_;  ///< per species
  std::optional<ReactionRates> rates_;
  std::optional<Course> course_;
  std::optional<StepControl> control_;
  TimeState state_;
  std::vector<Step> last_parts_;
  double assembly_seconds_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace specfrac
