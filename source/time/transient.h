// A problem in time, step by step, without any output.

#pragma once

#include <deque>

#include "problem/probes.h"
#include "time/data_watch.h"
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
  const Probes& probes() const { return probes_; }

  std::vector<const std::vector<std::int64_t>*> keys() const;
  std::vector<Vector> unknowns() const;
  /// Takes up a state whose values are unknowns.
  void restore(TimeState state);

 private:
  struct Step {
    double next;  ///< the time at its end
    double dt;
    double tolerance;  ///< of its solves
  };
  /// Two half steps, and their estimated relative error with the species that has it.
  struct Trial {
    std::vector<Vector> values;
    double error = HUGE_VAL;
    std::size_t species = 0;
  };

  Step next_step() const;
  /// The fraction of a step of this size within which a time near t counts as a point of its grid.
  static double slack(double t, double size);
  void apply_kinetics(std::vector<Vector>& values, double t, double dt, double boundary_time);
  std::vector<Vector> split_step(std::vector<Vector> values, double t, double dt, double tolerance);
  Trial doubled_step(const Step& step);
  /// Takes the longest step, up to the present size, that meets Time/Step tolerance. Returns the new time.
  double take_controlled_step();
  void watch_data();
  int order() const;

  const Problem& problem_;
  const TimeSettings& time_;
  const Space& space_;
  Log& log_;
  Probes probes_;
  bool has_kinetics_ = false;
  double tolerance_;
  std::deque<Diffusion> diffusions_;                  ///< per species
  std::vector<std::unique_ptr<TimeScheme>> schemes_;  ///< per species
  std::vector<DataWatch> watches_;                    ///< per species, once a step is controlled
  Vector initial_sizes_;                              ///< per species
  int misses_in_a_row_ = 0;
  TimeState state_;
  double assembly_seconds_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace specfrac
