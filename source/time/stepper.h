// What takes all species through one step.

#pragma once

#include <deque>

#include "output/checkpoint.h"
#include "time/diffusion.h"

namespace specfrac {

struct TimeSettings;

/// All that a step starts from.
struct Fields {
  std::vector<Vector> values;  ///< per species, at the nodes
  /// Per species if any has a time order below 1, and else none.
  std::vector<Memory> memories;
};

struct Step {
  double t;
  double dt;
  double next;       ///< t + dt, without the rounding
  double tolerance;  ///< what all solves of the step may use together
};

class Stepper {
 public:
  /// These must outlive the stepper.
  struct Context {
    const TimeSettings& time;
    const Space& space;
    const std::vector<Species>& species;
    std::deque<Diffusion>& diffusions;
  };

  explicit Stepper(const Context& context)
      : time_(context.time), space_(context.space), species_(context.species), diffusions_(context.diffusions) {}
  virtual ~Stepper() = default;

  /// Sees the initial values, also in a run that is resumed, and adds the memories that it needs.
  virtual void start(Fields& /*fields*/) {}
  /// Throws BlowUp where a shorter step might help, and then leaves the fields undefined.
  virtual void advance(Fields& fields, const Step& step) = 0;
  virtual int order() const = 0;
  /// The longest step that is stable for the diffusion of a species.
  virtual double stability_limit(std::size_t /*species*/) const { return HUGE_VAL; }

 protected:
  bool has_kinetics() const {
    return std::any_of(species_.begin(), species_.end(), [](const Species& s) { return !s.kinetics.is_zero(); });
  }

  const TimeSettings& time_;
  const Space& space_;
  const std::vector<Species>& species_;
  std::deque<Diffusion>& diffusions_;
};

using StepperFactory = std::unique_ptr<Stepper> (*)(const Stepper::Context& context);

/// Kinetics and diffusion in turns, the latter by the TimeScheme of the settings.
std::unique_ptr<Stepper> make_split_stepper(const Stepper::Context& context);
/// Time/Scheme = exact, whose steps must end at the output times.
std::unique_ptr<Stepper> make_exact_stepper(const Stepper::Context& context);
/// Time/Scheme = fourth-order.
std::unique_ptr<Stepper> make_exponential_stepper(const Stepper::Context& context);
/// sdirk2 or backward-euler with Caputo's derivative.
std::unique_ptr<Stepper> make_memory_stepper(const Stepper::Context& context);

}  // namespace specfrac
