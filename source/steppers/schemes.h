// What a time scheme does, and what the rest of the program knows of it.

#pragma once

#include "steppers/stepper.h"

namespace specfrac {

/// Steps for the diffusion of one species.
class TimeScheme {
 public:
  /// The diffusion must outlive the scheme.
  TimeScheme(Diffusion& diffusion, const TimeSettings& /*settings*/) : diffusion_(diffusion) {}
  virtual ~TimeScheme() = default;

  /// u at t + dt from u at t, both at the nodes. `tolerance` is what all solves of this step may use together.
  virtual Vector step(const Vector& u, double t, double dt, double tolerance) = 0;
  /// The longest step that is stable.
  virtual double stability_limit() const { return HUGE_VAL; }

 protected:
  Diffusion& diffusion_;
};

/// One value of Time/Scheme.
struct TimeSchemeKind {
  /// How a step uses the fractional operator.
  enum class Work { solves, products, functions };

  const char* name;
  /// Null for a scheme that has a stepper of its own.
  std::unique_ptr<TimeScheme> (*create)(Diffusion& diffusion, const TimeSettings& settings);
  int order;  ///< 0 if it has no error
  Work work;
  bool needs_alpha_up_to_one = false;
  StepperFactory create_stepper = make_split_stepper;
  /// If the scheme has a form that takes the kinetics too. A time order below 1 needs one.
  StepperFactory create_unsplit_stepper = nullptr;
  /// Whether its steps estimate their own error, by a method of one order less.
  bool is_embedded = false;
};

const std::vector<TimeSchemeKind>& time_schemes();

}  // namespace specfrac
