// ∂^β u = G means u = u(0) + k ∗ G with the kernel k = t^(β−1)/Γ(β). For k ≈ Σ c_j exp(−s_j t) that is a system without
// memory, to which a Runge-Kutta method applies:
//
//     y_j' = −s_j y_j + G,     u = u(0) + Σ c_j y_j,     G = R(u) + f − A^α (u − w) − q u
//
// A stage Y_j = (z_j + γτ G)/(1 + γτ s_j) gives U = H + G/σ, with σ ≈ (γτ)^-β. G, H and the y_j are kept as loads.
// If no species has a memory, k = 1, and each step starts anew with y = 0.

#include "base/memory.h"
#include "kinetics/kinetics.h"
#include "rational/exponential_sum.h"
#include "steppers/coupled_stage.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

/// The factors by which one step combines the terms of a memory.
struct StepFactors {
  /// The second stage starts from z = y + κ (Y − y).
  StepFactors(const PartialFractions& kernel, double stage_step, double kappa) {
    for (const auto& [weight, rate] : kernel.terms) {
      const double decay = 1 / (1 + stage_step * rate);
      first.push_back(weight * decay);
      kept.push_back(decay * (1 - kappa + kappa * decay));
      of_first.push_back(kappa * decay * decay * stage_step);
      of_last.push_back(decay * stage_step);
      second.push_back(weight * kept.back());
      first_in_second += weight * of_first.back();
      reach += weight * of_last.back();
    }
  }

  Vector first;  ///< H of the two stages from the y_j
  Vector second;
  double first_in_second = 0;  ///< H of the second stage from G of the first
  double reach = 0;            ///< 1/σ
  Vector kept;                 ///< the new y_j from the old, and from G of both stages
  Vector of_first;
  Vector of_last;
};

class UnsplitStepper : public Stepper {
 public:
  explicit UnsplitStepper(const Context& context) : Stepper(context), least_order_(least_time_order(species_)) {}

  void start(Fields& fields) override {
    if (least_order_ == 1) return;
    // The range does not depend on the end, unless that is very far, so that a resumed run may have a later one.
    const auto first_frame = std::upper_bound(time_.frame_times.begin(), time_.frame_times.end(), 0.0);
    double shortest = time_.step_tolerance ? 10 * time_.shortest_step(0) : 1e-2 * std::min(time_.step, time_.end);
    if (first_frame != time_.frame_times.end()) shortest = std::clamp(1e-2 * *first_frame, 1e-20 * shortest, shortest);
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const Vector& load = initial_loads_.emplace_back(diffusions_[s].system().load_of(fields.values[s]));
      const PartialFractions kernel =
          power_kernel(species_[s].time_order, shortest, std::max(1e7 * time_.step, 100 * time_.end));
      require_memory(kernel.size() * load.size());
      fields.memories.push_back({kernel, std::vector(kernel.size(), Vector(load.size(), 0))});
    }
  }

  void advance(Fields& fields, const Step& step) override { refine(fields, step, step, 0); }

  int order() const override { return time_.scheme->order; }

 private:
  static constexpr int most_halvings_on_failure = 6;

  void require_memory(std::size_t values) const {
    const double copies = time_.step_tolerance ? 3 : 1;
    const std::string shortage = memory_shortage(space_.comm(), copies * static_cast<double>(values * sizeof(double)));
    if (!shortage.empty()) throw InputError("Equation/Time order: the history would " + shortage);
  }

  /// Fixed steps are divided into parts of τ (t/T)^g. T is the power of 16 nearest to the end, so that similar ends get
  /// the same steps.
  bool is_too_long(const Step& part, const Step& whole) const {
    if (time_.step_tolerance) return false;
    const double grading = grading_for(least_order_);
    const double horizon = std::exp2(4 * std::floor(std::log2(time_.end) / 4 + 0.5));
    const double step = std::min(time_.step, time_.end);
    if (part.dt > 1.5 * step * std::pow(part.next / horizon, grading)) return part.dt > 1e-15 * step;
    // An output time within the first step gets as many digits as a later one.
    return whole.next < step && part.dt > whole.next / 16 * std::pow(part.next / whole.next, grading);
  }

  void refine(Fields& fields, const Step& part, const Step& whole, int failures) {
    if (!is_too_long(part, whole)) {
      const std::optional<std::size_t> culprit = try_step(fields, part);
      if (!culprit) return;
      if (time_.step_tolerance || ++failures > most_halvings_on_failure)
        throw BlowUp(species_[*culprit].name, part.t,
                     cat("its kinetics have no solution within the step",
                         time_.step_tolerance ? "" : ". If it stays bounded, lower Time/Step"));
    }
    for (const Step& half : part.halves(least_order_)) refine(fields, half, whole, failures);
  }

  /// Returns the species at fault if it fails, and then changes nothing.
  std::optional<std::size_t> try_step(Fields& fields, const Step& step) {
    const bool has_two_stages = order() == 2;
    const double gamma = has_two_stages ? 1 - M_SQRT1_2 : 1;
    const double kappa = (1 - gamma) / gamma;
    const std::size_t n = species_.size();
    CoupledStage stage{step.t + gamma * step.dt, {}, {}, step.tolerance / (1 + kappa), time_.kinetics_tolerance};
    std::vector<StepFactors> factors;
    const Memory no_memory{power_kernel(1, 0, 0), {}};
    stage.loads = initial_loads_;
    for (std::size_t s = 0; s < n && least_order_ == 1; ++s)
      stage.loads.push_back(diffusions_[s].system().load_of(fields.values[s]));
    std::vector<Vector> second_pasts = stage.loads;
    for (std::size_t s = 0; s < n; ++s) {
      const Memory& memory = least_order_ == 1 ? no_memory : fields.memories[s];
      const StepFactors& own = factors.emplace_back(memory.kernel, gamma * step.dt, kappa);
      stage.sigmas.push_back(1 / own.reach);
      for (std::size_t j = 0; j < memory.terms.size(); ++j) {
        add_scaled(stage.loads[s], own.first[j], memory.terms[j]);
        if (has_two_stages) add_scaled(second_pasts[s], own.second[j], memory.terms[j]);
      }
    }

    std::vector<Vector> values = fields.values;
    std::vector<Vector> first_slopes;
    if (const auto culprit = take_stage(stage, values, first_slopes)) return culprit;
    std::vector<Vector> last_slopes = first_slopes;
    if (has_two_stages) {
      stage.t = step.next;
      stage.loads = std::move(second_pasts);
      for (std::size_t s = 0; s < n; ++s) add_scaled(stage.loads[s], factors[s].first_in_second, first_slopes[s]);
      if (const auto culprit = take_stage(stage, values, last_slopes)) return culprit;
    }

    for (std::size_t s = 0; s < n; ++s) {
      require_range(space_.comm(), values[s], species_[s].name, step.next);
      const StepFactors& own = factors[s];
      for (std::size_t j = 0; j < own.kept.size() && least_order_ < 1; ++j) {
        Vector& y = fields.memories[s].terms[j];
        for (std::size_t i = 0; i < y.size(); ++i)
          y[i] = own.kept[j] * y[i] + own.of_first[j] * first_slopes[s][i] + own.of_last[j] * last_slopes[s][i];
      }
    }
    fields.values = std::move(values);
    return std::nullopt;
  }

  /// The stage's loads come as H. The slopes are G = σ (U − H).
  std::optional<std::size_t> take_stage(CoupledStage& stage, std::vector<Vector>& values, std::vector<Vector>& slopes) {
    for (std::size_t s = 0; s < values.size(); ++s) stage.loads[s] = scaled(stage.sigmas[s], std::move(stage.loads[s]));
    if (const auto culprit = solve_stage(stage, diffusions_, has_kinetics() ? &rates_ : nullptr, values))
      return culprit;
    slopes.resize(values.size());
    for (std::size_t s = 0; s < values.size(); ++s) {
      slopes[s] = scaled(stage.sigmas[s], diffusions_[s].system().load_of(values[s]));
      add_scaled(slopes[s], -1, stage.loads[s]);
    }
    return std::nullopt;
  }

  double least_order_;
  std::vector<Vector> initial_loads_;
};

}  // namespace

std::unique_ptr<Stepper> make_unsplit_stepper(const Stepper::Context& context) {
  return std::make_unique<UnsplitStepper>(context);
}

}  // namespace specfrac
