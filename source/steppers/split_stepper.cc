// Splits a step into diffusion and kinetics (survey §8.2).

#include "kinetics/kinetics.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

class SplitStepper : public Stepper {
 public:
  explicit SplitStepper(const Context& context) : Stepper(context) {
    for (Diffusion& diffusion : diffusions_) schemes_.push_back(time_.scheme->create(diffusion, time_));
  }

  /// Strang: kinetics for dt/2, diffusion for dt, kinetics for dt/2. Sequential: diffusion, then kinetics.
  void advance(Fields& fields, const Step& step) override {
    std::vector<Vector>& values = fields.values;
    const double before = time_.splitting == Splitting::strang ? step.dt / 2 : 0;
    if (before > 0) apply_kinetics(values, step.t, before, step.t);
    for (std::size_t s = 0; s < values.size(); ++s) {
      const Vector earlier = std::exchange(values[s], schemes_[s]->step(values[s], step.t, step.dt, step.tolerance));
      require_range(space_.comm(), values[s], species_[s].name, step.next);
      if (time_.chooses_steps && has_kinetics()) require_mild_kinetics(values, s, earlier, step);
    }
    apply_kinetics(values, step.t + before, step.dt - before, step.t + step.dt);
  }

  int order() const override {
    const int of_splitting = time_.splitting == Splitting::strang ? 2 : 1;
    return has_kinetics() ? std::min(time_.scheme->order, of_splitting) : time_.scheme->order;
  }

  double stability_limit(std::size_t species) const override { return schemes_[species]->stability_limit(); }

 private:
  /// Stiff kinetics wipe out what diffusion has done, in a whole step as in its halves, so no estimate sees that error.
  void require_mild_kinetics(const std::vector<Vector>& values, std::size_t s, Vector change, const Step& step) const {
    const Vector sizes = rates_.sizes_of(values);
    add_scaled(change, -1, values[s]);
    if (largest_magnitude(space_.comm(), change) > 1e-6 * sizes[s] &&
        step.dt * rates_.stiffness_near(change, Vector(change.size(), 0), values, sizes, step.next).radius > 2)
      throw BlowUp(cat("the kinetics of the species ", species_[s].name, " are too stiff for a splitting at time t = ",
                       step.t, "; leave Time/Scheme and Time/Splitting at auto. The output so far is kept"));
  }

  void apply_kinetics(std::vector<Vector>& values, double t, double dt, double boundary_time) {
    if (!has_kinetics()) return;
    std::vector<Hold> holds;
    for (std::size_t s = 0; s < values.size(); ++s) {
      const System& system = diffusions_[s].system();
      const bool moves = system.has_moving_boundary_data();
      holds.push_back({system.unknowns(), moves ? system.dirichlet_values(t) : values[s],
                       moves ? system.dirichlet_values(t + dt) : values[s]});
    }
    react(space_, species_, holds, t, dt, time_.kinetics_tolerance.value(), values);
    for (std::size_t s = 0; s < values.size(); ++s)
      values[s] = diffusions_[s].from_unknowns(diffusions_[s].system().unknowns().pick(values[s]), boundary_time);
  }

  std::vector<std::unique_ptr<TimeScheme>> schemes_;  ///< per species
};

}  // namespace

std::unique_ptr<Stepper> make_split_stepper(const Stepper::Context& context) {
  return std::make_unique<SplitStepper>(context);
}

}  // namespace specfrac
