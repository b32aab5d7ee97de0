// What takes all species through one step.

#pragma once

#include <deque>

#include "kinetics/reaction_rates.h"
#include "output/checkpoint.h"
#include "steppers/diffusion.h"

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
  double next;                ///< t + dt, without the rounding
  double tolerance;           ///< what all solves of the step may use together
  bool follows_jump = false;  ///< whether it starts at t = 0 or at a switch of the data
  bool is_probe = false;      ///< whether it is taken only to see the size of u, and its error is not looked at

  /// An error in a solve acts on later times like a source, whose effects add up to (t/τ)^β times it.
  std::array<Step, 2> halves(double time_order) const {
    const double share = tolerance * std::pow(0.5, time_order);
    return {{{t, dt / 2, t + dt / 2, share, follows_jump}, {t + dt / 2, dt / 2, next, share}}};
  }
};

/// What the stages of a step show of one species' error, at the nodes.
struct StepError {
  Vector to_embedded;  ///< the difference to the embedded method
  Vector third;        ///< τ³ u‴
};

inline bool has_kinetics(const std::vector<Species>& species) {
  return std::any_of(species.begin(), species.end(), [](const Species& s) { return !s.kinetics.is_zero(); });
}

/// Below 1 if there is a memory.
inline double least_time_order(const std::vector<Species>& species) {
  double order = 1;
  for (const Species& own : species) order = std::min(order, own.time_order);
  return order;
}

/// With a memory, u starts like t^β. Steps that grow like t^g keep the order p in spite of that, if
/// p (1 − g) < 1 + β. With this g, the order 2 is at least 1.8 even after the first of them.
inline double grading_for(double time_order, int order) {
  return std::max({0.5, 0.9 - time_order / 2, 1.05 - (1 + time_order) / order});
}

class Stepper {
 public:
  /// These must outlive the stepper.
  struct Context {
    const TimeSettings& time;
    const Space& space;
    const std::vector<Species>& species;
    std::deque<Diffusion>& diffusions;
    const ReactionRates& rates;
  };

  explicit Stepper(const Context& context)
      : time_(context.time),
        space_(context.space),
        species_(context.species),
        diffusions_(context.diffusions),
        rates_(context.rates) {}
  virtual ~Stepper() = default;

  /// Sees the initial values, also in a run that is resumed, and adds the memories that it needs.
  virtual void start(Fields& /*fields*/) {}
  /// Comes in its place for fields that were carried from another mesh.
  virtual void take_over(const Fields& /*fields*/) {}
  /// Throws BlowUp where a shorter step might help, and then leaves the fields undefined.
  virtual void advance(Fields& fields, const Step& step) = 0;
  virtual int order() const = 0;
  /// Of the last step, for each species. Nothing if it had no embedded method.
  virtual std::vector<StepError> take_errors() { return {}; }
  /// Of a scheme without steps: what its solves may have left in the last values, in L².
  virtual double error_bound() const { return 0; }
  /// The longest step that is stable for the diffusion of a species.
  virtual double stability_limit(std::size_t /*species*/) const { return HUGE_VAL; }

 protected:
  bool has_kinetics() const { return specfrac::has_kinetics(species_); }

  const TimeSettings& time_;
  const Space& space_;
  const std::vector<Species>& species_;
  std::deque<Diffusion>& diffusions_;
  const ReactionRates& rates_;
};

using StepperFactory = std::unique_ptr<Stepper> (*)(const Stepper::Context& context);

/// Kinetics and diffusion in turns, the latter by the TimeScheme of the settings.
std::unique_ptr<Stepper> make_split_stepper(const Stepper::Context& context);
/// Time/Scheme = exact, whose steps must end at the output times.
std::unique_ptr<Stepper> make_exact_stepper(const Stepper::Context& context);
/// Time/Scheme = fourth-order.
std::unique_ptr<Stepper> make_exponential_stepper(const Stepper::Context& context);
/// ark4, sdirk2 or backward-euler for kinetics and diffusion together, also with Caputo's derivative.
std::unique_ptr<Stepper> make_unsplit_stepper(const Stepper::Context& context);

}  // namespace specfrac
