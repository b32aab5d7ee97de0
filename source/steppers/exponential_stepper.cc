// Krogstad's exponential Runge-Kutta method for v' + B v = N(v, t), where v = u − w, B = A^α + q and
// N = R + f − q w − w'. With φ_k = φ_k(−τB), a prime for the half step, and D_i = N_i − N_1:
//
//     V_2 = e′ v + τ/2 φ1′ N_1,    V_3 = V_2 + τ φ2′ D_2,    V_4 = e v + τ φ1 N_1 + 2τ φ2 D_3,
//     v⁺ = e v + τ φ1 N_1 + τ (2φ2 − 4φ3) (D_2 + D_3) + τ (4φ3 − φ2) D_4

#include <list>

#include "kinetics/kinetics.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

/// The classical Runge-Kutta method, which this one is for slow modes, is stable up to about this τ |∂R/∂u|.
constexpr double stability_radius = 2.8;

/// φ_k(−x), where φ_0 = exp and φ_k(z) = 1/k! + z φ_(k+1)(z).
double phi(int k, double x) {
  double value = x > 1 ? std::exp(-x) : 1;
  double factorial = 1;
  for (int j = 1; j <= k; factorial *= j++)
    if (x > 1) value = (1 / factorial - value) / x;
  if (x > 1) return value;
  for (int j = k + 18; j > k; --j) value = 1 - x * value / j;
  return value / factorial;
}

enum Function : std::size_t { half_flow, flow, half_source, source, third_stage, fourth_stage, middles, last };

std::vector<ScalarFunction> functions_for(const Species& species, double dt) {
  const auto of = [&](auto g) -> ScalarFunction {
    return [=, alpha = species.alpha, q = species.reaction](double z) { return g(dt * (std::pow(z, alpha) + q)); };
  };
  return {of([](double x) { return std::exp(-x / 2); }),
          of([](double x) { return std::exp(-x); }),
          of([dt](double x) { return dt / 2 * phi(1, x / 2); }),
          of([dt](double x) { return dt * phi(1, x); }),
          of([dt](double x) { return dt * phi(2, x / 2); }),
          of([dt](double x) { return 2 * dt * phi(2, x); }),
          of([dt](double x) { return dt * (2 * phi(2, x) - 4 * phi(3, x)); }),
          of([dt](double x) { return dt * (4 * phi(3, x) - phi(2, x)); })};
}

/// The end of a step at the nodes, and as the amplitudes that it came from.
struct Ending {
  Vector values;
  Vector amplitudes;
};

/// One species' way through a step. Times count in half steps.
class SpeciesStep {
 public:
  /// Stages are formed only if there are kinetics that need them.
  SpeciesStep(Diffusion& diffusion, FunctionSet& functions, const Step& step, bool has_stages)
      : diffusion_(diffusion),
        system_(diffusion.system()),
        functions_(functions),
        step_(step),
        has_stages_(has_stages) {
    if (system_.has_boundary_data()) follow_boundary_data();
  }

  /// `known` is the end of the last step, if this one starts from it.
  void take_first(const Vector& u, const Vector* rate, const Ending* known) {
    if (known != nullptr) {
      functions_.add_from_sum(known->amplitudes, {{flow, &whole_}, {half_flow, &half_}});
    } else {
      Vector v = system_.unknowns().pick(u);
      if (diffusion_.solves_systems()) tolerance_ = step_.tolerance * system_.pencil().norm(v);
      if (!liftings_.empty()) add_scaled(v, -1, system_.unknowns().pick(liftings_[0]));
      add(system_.pencil().mass_times(std::move(v)), flow, whole_, half_flow, &half_);
    }
    first_ = load_at(0, rate);
    add(first_, source, whole_, half_source, &half_);
    result_ = whole_;
  }
  void take_second(const Vector* rate) { add(change_at(1, rate), middles, result_, third_stage, &half_); }
  void take_third(const Vector* rate) { add(change_at(1, rate), middles, result_, fourth_stage, &whole_); }
  void take_fourth(const Vector* rate) { add(change_at(2, rate), last, result_, last, nullptr); }

  Vector at_middle() const { return at_nodes(half_, 1); }
  Vector fourth() { return at_nodes(std::move(whole_), 2); }
  Ending ending() { return {at_nodes(result_, 2), std::move(result_)}; }

 private:
  double time_at(int halves) const { return halves == 2 ? step_.next : step_.t + halves * step_.dt / 2; }

  /// w' comes from the quartic through five liftings. The step integrates that exactly, so a jump of w is no harm.
  void follow_boundary_data() {
    const bool moves = system_.has_moving_boundary_data();
    std::vector<Vector> quarters;
    for (int k = 0; k <= (moves ? 4 : 0); ++k)
      quarters.push_back(diffusion_.lifting(k == 4 ? step_.next : step_.t + k * step_.dt / 4));
    constexpr double slopes[3][5] = {{-25, 48, -36, 16, -3}, {1, -8, 0, 8, -1}, {3, -16, 36, -48, 25}};
    for (std::size_t halves = 0; halves < 3; ++halves) {
      Vector drain = scaled(-diffusion_.species().reaction, liftings_.emplace_back(quarters[moves ? 2 * halves : 0]));
      for (int k = 0; moves && k < 5; ++k) add_scaled(drain, -slopes[halves][k] / (3 * step_.dt), quarters[k]);
      boundary_loads_.push_back(system_.load_of(drain));
    }
  }

  Vector load_at(int halves, const Vector* rate) {
    Vector load = rate != nullptr ? system_.pencil().mass_times(system_.unknowns().pick(*rate))
                                  : Vector(system_.pencil().n_owned(), 0);
    if (diffusion_.has_source()) add_scaled(load, 1, diffusion_.source(time_at(halves)));
    if (!boundary_loads_.empty()) add_scaled(load, 1, boundary_loads_[halves]);
    return load;
  }

  Vector change_at(int halves, const Vector* rate) {
    Vector change = load_at(halves, rate);
    add_scaled(change, -1, first_);
    return change;
  }

  /// Five loads add to the result. A stage's error enters only through the kinetics.
  void add(const Vector& load, Function of_result, Vector& result, Function of_stage, Vector* stage) {
    std::vector<FunctionSet::Target> targets{{of_result, &result, tolerance_ / 5}};
    if (has_stages_ && stage != nullptr) targets.push_back({of_stage, stage, tolerance_});
    functions_.add(load, targets);
  }

  Vector at_nodes(Vector sum, int halves) const {
    Vector u = system_.unknowns().to_nodes(functions_.values_of(std::move(sum)));
    if (!liftings_.empty()) add_scaled(u, 1, liftings_[halves]);
    return u;
  }

  Diffusion& diffusion_;
  const System& system_;
  FunctionSet& functions_;
  const Step& step_;
  bool has_stages_;
  double tolerance_ = 0;  ///< absolute
  std::vector<Vector> liftings_;
  std::vector<Vector> boundary_loads_;  ///< of −q w − w'
  Vector first_;
  Vector half_;
  Vector whole_;
  Vector result_;
};

class ExponentialStepper : public Stepper {
 public:
  explicit ExponentialStepper(const Context& context) : Stepper(context), endings_(species_.size()) {}

  void advance(Fields& fields, const Step& step) override {
    std::deque<FunctionSet>& sets = functions_for_step(step);
    const std::size_t n = species_.size();
    const double middle = step.t + step.dt / 2;
    std::vector<SpeciesStep> parts;
    for (std::size_t s = 0; s < n; ++s) parts.emplace_back(diffusions_[s], sets[s], step, has_kinetics());
    std::vector<Vector> stage(n);
    std::vector<Vector> rates;
    const auto rate = [&](std::size_t s) { return has_kinetics() ? &rates[s] : nullptr; };
    const auto evaluate = [&](const auto& values_of, double t) {
      if (!has_kinetics()) return;
      std::transform(parts.begin(), parts.end(), stage.begin(), values_of);
      rates = finite_rates(stage, t, step);
    };

    if (has_kinetics()) rates = finite_rates(fields.values, step.t, step);
    for (std::size_t s = 0; s < n; ++s)
      parts[s].take_first(fields.values[s], rate(s), known_start(s, fields.values[s]));
    evaluate(std::mem_fn(&SpeciesStep::at_middle), middle);
    for (std::size_t s = 0; s < n; ++s) parts[s].take_second(rate(s));
    const std::vector<Vector> second_rates = std::exchange(rates, {});
    evaluate(std::mem_fn(&SpeciesStep::at_middle), middle);
    if (has_kinetics()) check_stiffness(fields.values, stage, second_rates, rates, step);
    for (std::size_t s = 0; s < n; ++s) parts[s].take_third(rate(s));
    evaluate(std::mem_fn(&SpeciesStep::fourth), step.next);
    for (std::size_t s = 0; s < n; ++s) {
      parts[s].take_fourth(rate(s));
      endings_[s] = parts[s].ending();
      fields.values[s] = endings_[s].values;
      require_range(space_.comm(), fields.values[s], species_[s].name, step.next);
    }
  }

  int order() const override { return 4; }

 private:
  struct Prepared {
    double dt;
    double tolerance;
    std::deque<FunctionSet> sets;  ///< per species
  };

  static constexpr const char* remedy =
      "Set Time/Scheme = sdirk2, which follows stiff kinetics at any step, or lower Time/Step";

  std::deque<FunctionSet>& functions_for_step(const Step& step) {
    constexpr std::size_t most_kept = 4;  // the control of the step needs two at a time
    const auto found = std::find_if(prepared_.begin(), prepared_.end(), [&](const Prepared& known) {
      return known.dt == step.dt && known.tolerance == step.tolerance;
    });
    if (found != prepared_.end()) {
      prepared_.splice(prepared_.begin(), prepared_, found);
      return prepared_.front().sets;
    }
    if (prepared_.size() == most_kept) prepared_.pop_back();
    Prepared fresh{step.dt, step.tolerance, {}};
    for (Diffusion& diffusion : diffusions_) {
      std::vector<ScalarFunction> functions = functions_for(diffusion.species(), step.dt);
      Vector tolerances(functions.size(), step.tolerance / 5 * diffusion.size_of(functions[source]));
      tolerances[half_flow] = tolerances[flow] = step.tolerance / 5;
      fresh.sets.emplace_back(diffusion.functions(std::move(functions), std::move(tolerances))).allow_polynomials();
    }
    return prepared_.emplace_front(std::move(fresh)).sets;
  }

  const Ending* known_start(std::size_t s, const Vector& u) {
    return diffusions_[s].solves_systems() || space_.comm().any(u != endings_[s].values) ? nullptr : &endings_[s];
  }

  std::vector<Vector> finite_rates(const std::vector<Vector>& values, double t, const Step& step) const {
    std::vector<Vector> rates = rates_(values, t);
    for (std::size_t s = 0; s < rates.size(); ++s)
      if (largest_magnitude(space_.comm(), rates[s]) > 1e100)
        throw BlowUp(species_[s].name, step.t,
                     cat("its kinetics are not finite within the step, or too stiff for fourth-order. ", remedy));
    return rates;
  }

  [[noreturn]] static void throw_too_stiff(const std::string& species, ReactionRates::Stiffness rates,
                                           const Step& step) {
    const std::string rate =
        cat("the rate ", scientific(rates.radius, 1), ", which fourth-order follows only with steps below ",
            scientific(stability_radius / rates.radius, 1), ". ", remedy);
    if (step.dt * rates.growth > stability_radius) throw BlowUp(species, step.t, "it grows at " + rate);
    const std::string message = cat("the kinetics of the species ", species, " are too stiff at time t = ", step.t,
                                    ": they have ", rate, ". The output so far is kept");
    if (step.dt * rates.radius > stability_radius) throw BlowUp(message);  // which the control of the step catches
    throw ComputationError(message);
  }

  /// The two stages in the middle differ most where a mode is unstable, so the Jacobian is taken there.
  void check_stiffness(const std::vector<Vector>& start, const std::vector<Vector>& stage,
                       const std::vector<Vector>& second_rates, const std::vector<Vector>& third_rates,
                       const Step& step) {
    const Vector sizes = rates_.sizes_of(start);
    bool is_held_back = false;
    for (std::size_t s = 0; s < species_.size(); ++s) {
      for (const std::vector<Vector>* values : {&start, &stage}) {
        const auto [radius, growth] = rates_.stiffness_near(second_rates[s], third_rates[s], *values, sizes,
                                                            values == &start ? step.t : step.t + step.dt / 2);
        if (radius <= diffusions_[s].least_decay()) continue;  // diffusion damps every mode faster
        // Under control the step would shrink to the limit, and the run would seem to hang.
        const bool is_limiting = time_.step_tolerance && step.dt * radius > 0.1 && (time_.end - step.t) * radius > 1e5;
        is_held_back = is_held_back || is_limiting;
        if (step.dt * radius > stability_radius || (is_limiting && steps_held_back_ > 1000))
          throw_too_stiff(species_[s].name, {radius, growth}, step);
      }
    }
    steps_held_back_ += is_held_back ? 1 : 0;
  }

  std::vector<Ending> endings_;   ///< per species
  std::list<Prepared> prepared_;  ///< the latest first
  int steps_held_back_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_exponential_stepper(const Stepper::Context& context) {
  return std::make_unique<ExponentialStepper>(context);
}

}  // namespace specfrac
