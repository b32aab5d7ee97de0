// With B = A^α + q and data that rest: u(t) = w + E_β(−t^β B) (u(0) − w) + t^β E_(β,β+1)(−t^β B) (f − q w).
// Without a memory, each product g(t) h(x) in the source adds ∫ exp(−(t − s) B) g(s) ds h.

#include "kinetics/kinetics.h"
#include "rational/mittag_leffler.h"
#include "steppers/duhamel.h"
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
  /// A load, with the function of A that gives its effect at each time.
  struct Cause {
    Vector load;
    std::vector<ScalarFunction> functions;
    bool falls;  ///< whether those fall with the eigenvalue
  };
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
      Vector source = diffusion.source_parts().empty() ? diffusion.source(0) : diffusion.net_flux_load(0);
      if (system.has_boundary_data()) add_scaled(source, -species_[s].reaction, system.load_of(w));
      std::vector<Cause> causes{
          {system.pencil().mass_times(std::move(start)), flow_at(times, species_[s], false), true},
          {std::move(source), flow_at(times, species_[s], true), true}};
      for (const auto& [of_time, load] : diffusion.source_parts())
        causes.push_back({load, responses_at(times, species_[s], of_time, has_solves), false});
      Vector allowed(times.size(), 0);
      std::vector<Vector> sums = effects_of(diffusion, causes, tolerance, allowed);
      const double of_lifting = 0.2 * tolerance * system.pencil().norm(system.unknowns().pick(w));
      for (std::size_t k = 0; k < times.size(); ++k) {
        Ready& ready = ready_[times[k]];
        ready.unknowns.push_back(std::move(sums[k]));
        ready.error_bound = std::hypot(ready.error_bound, allowed[k] + of_lifting);
      }
    }
  }

  static std::vector<ScalarFunction> flow_at(const Vector& times, const Species& species, bool is_source) {
    std::vector<ScalarFunction> functions;
    const auto flow = std::make_shared<const MittagLeffler>(species.time_order);
    for (const double t : times)
      functions.emplace_back([&species, flow, is_source, power = std::pow(t, species.time_order)](double z) {
        const double x = power * (std::pow(z, species.alpha) + species.reaction);
        return is_source ? power * flow->response(x) : flow->relaxation(x);
      });
    return functions;
  }

  /// The series of all times look at the same few eigenvalues, so their integrals are kept.
  std::vector<ScalarFunction> responses_at(const Vector& times, const Species& species, const Expression& of_time,
                                           bool has_series) const {
    std::shared_ptr<const DuhamelIntegrals> integrals;
    space_.comm().agree([&] { integrals = std::make_shared<DuhamelIntegrals>(of_time, times, 1e-4 * time_.end); });
    const auto known = has_series ? std::make_shared<std::map<double, Vector>>() : nullptr;
    std::vector<ScalarFunction> functions;
    for (std::size_t k = 0; k < times.size(); ++k)
      functions.emplace_back([&species, integrals, known, k](double z) {
        const double decay = std::pow(z, species.alpha) + species.reaction;
        if (!known) return (*integrals)(decay)[k];
        Vector& all = (*known)[z];
        if (all.empty()) all = (*integrals)(decay);
        return all[k];
      });
    return functions;
  }

  /// What all causes have become together at each time. Each may take the same part of the error that their sum allows,
  /// so one that has faded is solved for only roughly. That error goes into `allowed`.
  static std::vector<Vector> effects_of(Diffusion& diffusion, const std::vector<Cause>& causes, double tolerance,
                                        Vector& allowed) {
    const auto count = static_cast<double>(causes.size());
    std::vector<ScalarFunction> functions;
    Vector tolerances;
    std::vector<Vector> sums(allowed.size());
    std::vector<std::vector<FunctionSet::Target>> targets;
    for (const auto& [load, own_functions, falls] : causes) {
      const double norm = diffusion.system().pencil().load_norm(load);
      targets.emplace_back();
      for (std::size_t k = 0; k < sums.size() && norm > 0; ++k) {
        targets.back().push_back({functions.size(), &sums[k]});
        const ScalarFunction& g = functions.emplace_back(own_functions[k]);
        const double size = falls ? diffusion.size_of(g) : diffusion.greatest_of(g);
        allowed[k] += count * norm * tolerances.emplace_back(tolerance / count * size);
      }
    }
    if (functions.empty()) return std::vector(sums.size(), causes[0].load);

    FunctionSet set = diffusion.functions(std::move(functions), std::move(tolerances));
    for (std::size_t c = 0; c < causes.size(); ++c) {
      for (std::size_t k = 0; k < targets[c].size(); ++k) targets[c][k].tolerance = allowed[k] / count;
      if (!targets[c].empty()) set.add(causes[c].load, targets[c]);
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
