// The choice of each step's length by its error.

#pragma once

#include "time/course.h"
#include "time/data_watch.h"

namespace specfrac {

/// Where a time-dependent run stands.
struct TimeState : Fields {
  double t = 0;
  std::int64_t steps = 0;
  double step_size = 0;
  /// Per species, once steps have chosen themselves: the least norm that their errors are measured against.
  Vector floors;
};

/// Compares each step with its embedded method, or else with its two halves. The sizes of those stay powers of two
/// times the first, so that whole and half steps share their rational functions.
class StepControl {
 public:
  /// The course, the log and what the context refers to must outlive it. `initial` are the values at t = 0.
  StepControl(const Stepper::Context& context, Course& course, const std::vector<Vector>& initial, Log& log);

  /// Takes the longest step, up to the present size, that meets the tolerance. It does not count it. Returns its
  /// parts.
  std::vector<Step> advance(TimeState& state);
  /// Takes such parts whatever their error, and returns that for each species.
  Vector take(Fields& fields, const std::vector<Step>& parts);

 private:
  struct Trial {
    Fields fields;
    std::vector<Step> parts;
    double error = HUGE_VAL;  ///< relative
    std::size_t species = 0;  ///< that has it
  };

  double norm_of(const Vector& u) const;
  /// Without the Dirichlet values, which set no floor: they may vanish at once, and stiff kinetics let little in.
  Vector free_part(std::size_t species, const Vector& u) const;
  void watch_data();
  Vector first_floors(const TimeState& state);
  /// Whether a memory makes u go like a power of the time from the start of the step on.
  bool starts_steeply(const Step& step) const;
  double share_of(const TimeState& state, const Step& step) const;
  double allowed_error(const TimeState& state, const Step& step) const;
  std::vector<Step> parts_of(const Step& step, double allowed) const;
  double unseen_in(const std::vector<Step>& parts, std::size_t species, const std::vector<Vector>& values) const;
  double size_of(const StepError& error, const Vector& u) const;
  Vector take_embedded(Fields& fields, const std::vector<Step>& parts);
  Vector take_doubled(Fields& fields, const std::vector<Step>& parts);
  Trial try_step(const TimeState& state, const Step& step, double allowed);
  /// Whether the step has leapt over what fast kinetics do on the way.
  bool leaps(const TimeState& state, const std::vector<Vector>& values, const Step& step) const;
  /// Counts a step that has failed, and returns whether those have brought the run to a halt.
  bool is_stuck(double t);
  bool is_stable(double size) const;
  Step next_step(const TimeState& state) const;
  /// `excess` is the error of the step over what it was allowed.
  double ideal_size(const Step& step, double excess) const;
  void shorten(TimeState& state, const Step& step, double excess) const;
  void resize(TimeState& state, const Step& step, double excess, bool was_shortened) const;

  Stepper::Context context_;
  const TimeSettings& time_;
  Course& course_;
  Log& log_;
  double time_order_;  ///< the least
  bool extrapolates_;
  Vector initial_norms_;            ///< per species
  std::vector<DataWatch> watches_;  ///< per species, from the first step on
  int misses_in_a_row_ = 0;
  int failures_ = 0;
  double first_failure_ = 0;  ///< the time from which they count
};

}  // namespace specfrac
