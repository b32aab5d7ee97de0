// The way through time that fixed and controlled steps share.

#pragma once

#include "time/pole_watch.h"
#include "time/switches.h"

namespace specfrac {

/// Lays out the steps and takes them: by the scheme's stepper, round the switches, and never across a pole.
class Course {
 public:
  /// `tolerance` is that of all solves of the run. What the context refers to must outlive the course.
  Course(const Stepper::Context& context, double tolerance);

  Stepper& stepper() { return *stepper_; }
  const Switches& switches() const { return switches_; }
  const PoleWatch& poles() const { return poles_; }

  /// It ends on the grid of this size, at an output time or at the end, and under control at a switch.
  Step step_from(double t, double size) const;
  static bool is_on_grid(double t, double size);
  /// Throws BlowUp where a shorter step might help, and then leaves the fields undefined.
  void advance(Fields& fields, const Step& step);

 private:
  void follow_boundary_values(Fields& fields, double t) const;

  Stepper::Context context_;
  double tolerance_;
  std::unique_ptr<Stepper> stepper_;
  Switches switches_;
  PoleWatch poles_;
};

}  // namespace specfrac
