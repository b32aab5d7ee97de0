// A problem in time, step by step, without any output.

#pragma once

#include <deque>

#include "problem/probes.h"
#include "time/data_watch.h"
#include "time/time_settings.h"

namespace specfrac {

/// Where a time-dependent run stands.
struct TimeState : Fields {
  double t = 0;
  std::int64_t steps = 0;
  double step_size = 0;
};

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
  Solution solution();
  const Probes& probes() const { return probes_; }

  std::vector<const std::vector<std::int64_t>*> keys() const;
  std::vector<Vector> unknowns() const;
  /// Takes up a state whose values are unknowns.
  void restore(TimeState state);

 private:
  /// Two half steps, and their estimated relative error with the species that has it.
  struct Trial {
    Fields fields;
    double error = HUGE_VAL;
    std::size_t species = 0;
  };

  Step next_step() const;
  /// The fraction of a step of this size within which a time near t counts as a point of its grid.
  static double slack(double t, double size);
  Fields advanced(Fields fields, const Step& step);
  Trial doubled_step(const Step& step);
  /// Takes the longest step, up to the present size, that meets Time/Step tolerance. Returns the new time.
  double take_controlled_step();
  void watch_data();
  bool is_stable(double step) const;

  const Problem& problem_;
  const TimeSettings& time_;
  const Space& space_;
  Log& log_;
  Probes probes_;
  double tolerance_;
  std::deque<Diffusion> diffusions_;  ///< per species
  std::unique_ptr<Stepper> stepper_;
  std::vector<DataWatch> watches_;  ///< per species, once a step is controlled
  Vector initial_sizes_;            ///< per species
  int misses_in_a_row_ = 0;
  TimeState state_;
  double assembly_seconds_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace specfrac
