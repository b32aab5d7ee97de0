// What a time scheme does, and what the rest of the program knows of it.

#pragma once

#include "time/diffusion.h"

namespace specfrac {

struct TimeSettings;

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
  enum class Work { solves, products };

  const char* name;
  std::unique_ptr<TimeScheme> (*create)(Diffusion& diffusion, const TimeSettings& settings);
  int order;
  Work work;
  bool needs_alpha_up_to_one = false;
};

/// The first is the default.
const std::vector<TimeSchemeKind>& time_schemes();

}  // namespace specfrac
