// With B = A^α + q and data that rest: u(t) = w + E_β(−t^β B) (u(0) − w) + t^β E_(β,β+1)(−t^β B) (f − q w).

#include "kinetics/kinetics.h"
#include "rational/mittag_leffler.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

/// So many times share their solves. Each holds a vector until its turn comes.
constexpr std::size_t most_times_at_once = 48;

class ExactStepper : public Stepper {
 public:
  using Stepper::Stepper;

  void start(Fields& fields) override { initial_ = fields.values; }

  void advance(Fields& fields, const Step& step) override {
    if (ready_.count(step.next) == 0) prepare_from(step.next, step.tolerance);
    const auto [unknowns, bound] = std::move(ready_.extract(step.next).mapped());
    error_bound_ = bound;
    for (std::size_t s = 0; s < unknowns.size(); ++s) {
      fields.values[s] = diffusions_[s].lifting(0);
      add_scaled(fields.values[s], 1, diffusions_[s].system().unknowns().to_nodes(unknowns[s]));
      require_range(space_.comm(), fields.values[s], species_[s].name, step.next);
    }
  }

  int order() const override { return 0; }
  double error_bound() const override { return error_bound_; }

 private:
  struct Ready {
    std::vector<Vector> unknowns;  ///< of u − w, by species
    double error_bound = 0;
  };

  void prepare_from(double first, double tolerance) {
    std::set<double> later(std::lower_bound(time_.frame_times.begin(), time_.frame_times.end(), first),
                           time_.frame_times.end());
    later.insert(time_.end);
    Vector times(later.begin(), later.end());
    const bool has_solves =
        std::any_of(diffusions_.begin(), diffusions_.end(), std::mem_fn(&Diffusion::solves_systems));
    times.resize(std::min(times.size(), has_solves ? most_times_at_once : 1));

    for (std::size_t s = 0; s < species_.size(); ++s) {
      Diffusion& diffusion = diffusions_[s];
      const System& system = diffusion.system();
      const Vector w = diffusion.lifting(0);
      Vector start = system.unknowns().pick(initial_[s]);
      add_scaled(start, -1, system.unknowns().pick(w));
      Vector source = diffusion.source(0);
      if (system.has_boundary_data()) add_scaled(source, -species_[s].reaction, system.load_of(w));

      Vector allowed(times.size(), 0);
      std::vector<Vector> sums = flow_of(diffusion, {system.pencil().mass_times(std::move(start)), std::move(source)},
                                         times, tolerance, allowed);
      const double of_lifting = 0.2 * tolerance * system.pencil().norm(system.unknowns().pick(w));
      for (std::size_t k = 0; k < times.size(); ++k) {
        Ready& ready = ready_[times[k]];
        ready.unknowns.push_back(std::move(sums[k]));
        ready.error_bound = std::hypot(ready.error_bound, 2 * allowed[k] + of_lifting);
      }
    }
  }

  /// What the loads of the initial value and of the source have become together at each time. Each may take half of
  /// the error that their sum allows, so the one that has faded is solved for only roughly. That half goes into
  /// `allowed`.
  static std::vector<Vector> flow_of(Diffusion& diffusion, const std::array<Vector, 2>& loads, const Vector& times,
                                     double tolerance, Vector& allowed) {
    const Species& species = diffusion.species();
    const MittagLeffler flow(species.time_order);
    std::vector<ScalarFunction> functions;
    Vector tolerances;
    std::vector<Vector> sums(times.size());
    std::array<std::vector<FunctionSet::Target>, 2> targets;
    for (const std::size_t is_source : {0, 1}) {
      const double norm = diffusion.system().pencil().load_norm(loads[is_source]);
      for (std::size_t k = 0; k < times.size() && norm > 0; ++k) {
        targets[is_source].push_back({functions.size(), &sums[k]});
        functions.emplace_back([&, is_source, power = std::pow(times[k], species.time_order)](double z) {
          const double x = power * (std::pow(z, species.alpha) + species.reaction);
          return is_source == 1 ? power * flow.response(x) : flow.relaxation(x);
        });
        allowed[k] += norm * tolerances.emplace_back(tolerance / 2 * diffusion.size_of(functions.back()));
      }
    }
    if (functions.empty()) return std::vector(times.size(), loads[0]);
    FunctionSet set = diffusion.functions(std::move(functions), std::move(tolerances));
    for (const std::size_t is_source : {0, 1}) {
      for (std::size_t k = 0; k < targets[is_source].size(); ++k) targets[is_source][k].tolerance = allowed[k];
      if (!targets[is_source].empty()) set.add(loads[is_source], targets[is_source]);
    }
    for (Vector& sum : sums) sum = set.values_of(std::move(sum));
    return sums;
  }

  std::vector<Vector> initial_;
  std::map<double, Ready> ready_;  ///< by time
  double error_bound_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_exact_stepper(const Stepper::Context& context) {
  return std::make_unique<ExactStepper>(context);
}

}  // namespace specfrac
