// A problem in time, step by step, without any output.

#pragma once

#include <deque>

#include "problem/probes.h"
#include "spaces/cell_transfer.h"
#include "time/step_control.h"

namespace specfrac {

/// ∂^β u/∂t^β + A^α (u − w) + q u = R(u) + f for all species.
class TransientProblem {
 public:
  /// Assembles and checks, and starts from the initial values. Throws InputError for a step that is not stable. The
  /// store serves this first space only.
  TransientProblem(const Problem& problem, const TimeSettings& time, std::shared_ptr<const Space> space,
                   Numerics numerics, Log& log, OperatorStore* store = nullptr);

  const std::shared_ptr<const Space>& space() const { return on_->space; }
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
  int order() const { return on_->course->stepper().order(); }
  /// Of the present values in L², if the scheme takes no steps.
  double error_bound() const { return on_->course->stepper().error_bound(); }
  const Probes& probes() const { return on_->probes; }

  /// Whether it stands at t = 0 or at a switch of the data.
  bool follows_jump() const { return on_->course->follows_jump(state_.t); }
  /// A time that is a twentieth of the run ahead, or less if the kinetics are quicker, and rough values there.
  std::pair<double, std::vector<Vector>> look_ahead(double tolerance);
  /// Starts from the initial values again.
  void restart_on(std::shared_ptr<const Space> space, OperatorStore* store = nullptr);
  /// Carries the values and the memories over.
  void move_to(std::shared_ptr<const Space> space, const CellTransfer& transfer, OperatorStore* store = nullptr);
  /// To an earlier state on the same space.
  void go_back(TimeState state) { state_ = std::move(state); }

  Checkpoint::State stored() const;
  /// Takes up the time of the checkpoint, and one of its states.
  void restore(const Checkpoint& checkpoint, Checkpoint::State own);

 private:
  /// All that belongs to one space.
  struct OnSpace {
    std::shared_ptr<const Space> space;
    Probes probes;
    std::deque<Diffusion> diffusions{};  ///< per species
    std::optional<ReactionRates> rates{};
    std::optional<Course> course{};
    std::optional<StepControl> control{};
  };

  std::unique_ptr<OnSpace> assemble(std::shared_ptr<const Space> space, OperatorStore* store) const;
  Stepper::Context context_of(OnSpace& on) const;
  void require_stable_step() const;
  /// That of the boundary values, which is before a switch that the next step will cross.
  double boundary_time() const;

  const Problem& problem_;
  const TimeSettings& time_;
  Numerics numerics_;
  Log& log_;
  std::unique_ptr<OnSpace> on_;
  TimeState state_;
  std::vector<Step> last_parts_;
  std::vector<std::optional<int>> earlier_iterations_;  ///< per species, the most on the spaces that it has left
  double assembly_seconds_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace specfrac
