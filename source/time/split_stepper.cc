// Splits a step into diffusion and kinetics (survey §8.2).

#include "time/kinetics.h"
#include "time/time_settings.h"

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
      values[s] = schemes_[s]->step(values[s], step.t, step.dt, step.tolerance);
      require_range(space_.comm(), values[s], species_[s].name, step.next);
    }
    apply_kinetics(values, step.t + before, step.dt - before, step.t + step.dt);
  }

  int order() const override {
    const int of_splitting = time_.splitting == Splitting::strang ? 2 : 1;
    return has_kinetics() ? std::min(time_.scheme->order, of_splitting) : time_.scheme->order;
  }

  double stability_limit(std::size_t species) const override { return schemes_[species]->stability_limit(); }

 private:
  void apply_kinetics(std::vector<Vector>& values, double t, double dt, double boundary_time) {
    if (!has_kinetics()) return;
    std::vector<Hold> holds;
    for (std::size_t s = 0; s < values.size(); ++s) {
      const System& system = diffusions_[s].system();
      const bool moves = system.has_moving_boundary_data();
      holds.push_back({system.unknowns(), moves ? system.dirichlet_values(t) : values[s],
                       moves ? system.dirichlet_values(t + dt) : values[s]});
    }
    react(space_, species_, holds, t, dt, time_.kinetics_tolerance, values);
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
