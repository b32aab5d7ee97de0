// A problem in time, step by step, without any output.

#pragma once

#include <deque>

#include "time/time_settings.h"

namespace specfrac {

/// Where a time-dependent run stands.
struct TimeState {
  double t = 0;
  std::int64_t steps = 0;
  double step_size = 0;
  std::vector<Vector> values;  ///< per species, at the nodes
};

/// ∂u/∂t + A^α (u − w) + q u = R(u) + f for all species, split into diffusion and kinetics.
class TransientProblem {
 public:
  /// Assembles and checks, and starts from the initial values. Throws InputError for a step that is not stable.
  TransientProblem(const Problem& problem, const TimeSettings& time, const Space& space, const Numerics& numerics,
                   Log& log);

  const TimeState& state() const { return state_; }
  bool is_finished() const { return state_.t >= time_.end; }
  /// Takes one step, which ends on the grid of the step size, at an output time or at the end.
  void advance();
  Solution solution();

  std::vector<const std::vector<std::int64_t>*> keys() const;
  std::vector<Vector> unknowns() const;
  /// Takes up a state whose values are unknowns.
  void restore(TimeState state);

 private:
  std::pair<double, double> next_time_and_step() const;
  std::vector<Vector> split_step(std::vector<Vector> values, double t, double dt);
  /// Two half steps, and their estimated relative error with the species that has it.
  std::tuple<std::vector<Vector>, double, std::size_t> doubled_step(double dt);
  int order() const;

  const Problem& problem_;
  const TimeSettings& time_;
  const Space& space_;
  bool has_kinetics_ = false;
  double tolerance_;
  std::deque<Diffusion> diffusions_;                  ///< per species
  std::vector<std::unique_ptr<TimeScheme>> schemes_;  ///< per species
  TimeState state_;
  double assembly_seconds_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace specfrac
