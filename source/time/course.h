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

  Stepper& stepper() const { return *stepper_; }
  const Switches& switches() const { return switches_; }
  const PoleWatch& poles() const { return poles_; }

  /// It ends on the grid of this size, at an output time or at the end, and under control at a switch. The steps of an
  /// embedded method have no grid, but the last before such a time divide the way evenly. They get the whole tolerance.
  Step step_from(double t, double size) const;
  static bool is_on_grid(double t, double size);
  bool follows_jump(double t) const { return t == 0 || switches_.gap_at(t) != nullptr; }
  /// Throws BlowUp where a shorter step might help, and then leaves the fields undefined.
  void advance(Fields& fields, const Step& step);

 private:
  Step even_step(double t, double stop, double size) const;
  void follow_boundary_values(Fields& fields, double t) const;

  Stepper::Context context_;
  double tolerance_;
  std::unique_ptr<Stepper> stepper_;
  Switches switches_;
  PoleWatch poles_;
};

}  // namespace specfrac
