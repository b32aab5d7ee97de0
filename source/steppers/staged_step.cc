// ∂^β u = G means u = u(0) + k ∗ G with the kernel k = t^(β−1)/Γ(β). For k ≈ Σ c_j exp(−s_j t) that is a system without
// memory, to which a Runge-Kutta method applies:
//
//     y_j' = −s_j y_j + G,     u = u(0) + Σ c_j y_j,     G = R(u) + f − A^α (u − w) − q u
//
// With the method's matrix a, the stages of y_j are (I + τ s_j a)⁻¹ ((1 − κ) y_j + τ a G), less κ y_j. So each stage of
// u is U − κu = H + G/σ, with σ ≈ (γτ)^-β. G, H and the y_j are kept as loads. If no species has a memory, k = 1, and
// each step starts anew with y = 0.

#include "steppers/staged_step.h"

#include "kinetics/kinetics.h"
#include "rational/exponential_sum.h"
#include "steppers/coupled_stage.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

/// Up to this τ |∂R/∂u|, the explicit partner follows the kinetics as well as the implicit method would.
constexpr double greatest_mild_slope = 1.5;

/// The factors by which one step combines the terms of a memory.
struct StepFactors {
  StepFactors(const Tableau& tableau, const PartialFractions& kernel, double dt)
      : slopes_in_stages(Eigen::MatrixXd::Zero(tableau.stages(), tableau.stages())) {
    const int n = tableau.stages();
    Eigen::MatrixXd right(n, n + 1);
    right << dt * tableau.matrix, 1 - tableau.offsets.array();
    for (const auto& [weight, rate] : kernel.terms) {
      const Eigen::MatrixXd left = Eigen::MatrixXd::Identity(n, n) + dt * rate * tableau.matrix;
      const Eigen::MatrixXd stages = left.triangularView<Eigen::Lower>().solve(right);
      slopes_in_stages += weight * stages.leftCols(n);
      terms_in_stages.emplace_back(weight * stages.col(n));
      updates.emplace_back(stages.row(n - 1));
    }
  }

  double sigma() const { return 1 / slopes_in_stages(0, 0); }

  Eigen::MatrixXd slopes_in_stages;              ///< H + G/σ of each stage from G of all
  std::vector<Eigen::VectorXd> terms_in_stages;  ///< H of each stage from each y_j
  std::vector<Eigen::VectorXd> updates;          ///< each new y_j from G of all stages, and last from the old
};

/// The way of all species through one step.
class StepInStages {
 public:
  StepInStages(const Stepper::Context& context, const Tableau& tableau, const Fields& start,
               std::vector<Vector> origins, const Step& step)
      : context_(context),
        tableau_(tableau),
        start_(start),
        origins_(std::move(origins)),
        step_(step),
        has_kinetics_(has_kinetics(context.species)),
        values_(start.values),
        slopes_(values_.size()),
        errors_(tableau.has_partner() ? values_.size() : 0,
                {Vector(values_[0].size(), 0), Vector(values_[0].size(), 0)}) {
    for (std::size_t s = 0; s < values_.size(); ++s)
      factors_.emplace_back(tableau, start.memories.empty() ? power_kernel(1, 0, 0) : start.memories[s].kernel,
                            step.dt);
  }

  /// Returns the species at fault if it fails.
  std::optional<std::size_t> take() {
    if (tableau_.has_partner())
      if (const auto culprit = take_explicit_stage()) return culprit;
    for (int i = 0; i < tableau_.stages(); ++i)
      if (const auto culprit = take_stage(i)) return culprit;
    return std::nullopt;
  }

  /// Moves the fields that it started from to the end, and returns what it knows of its errors.
  std::vector<StepError> finish(Fields& fields) {
    for (std::size_t s = 0; s < values_.size(); ++s) {
      require_range(context_.space.comm(), values_[s], context_.species[s].name, step_.next);
      for (std::size_t j = 0; !fields.memories.empty() && j < factors_[s].updates.size(); ++j) {
        const Eigen::VectorXd& update = factors_[s].updates[j];
        Vector& y = fields.memories[s].terms[j];
        y = scaled(update[tableau_.stages()], std::move(y));
        for (int i = 0; i < tableau_.stages(); ++i) add_scaled(y, update[i], slopes_[s][i]);
      }
    }
    fields.values = std::move(values_);
    return std::move(errors_);
  }

 private:
  const System& system(std::size_t s) const { return context_.diffusions[s].system(); }

  /// Adds those of a stage, given at the nodes. Returns a species whose kinetics are out of range.
  std::optional<std::size_t> add_kinetics(const std::vector<Vector>& rates) {
    std::vector<Vector>& own = kinetics_.emplace_back();
    for (std::size_t s = 0; s < rates.size(); ++s)
      if (largest_magnitude(context_.space.comm(), own.emplace_back(system(s).unknowns().pick(rates[s]))) > 1e100)
        return s;
    return std::nullopt;
  }

  std::optional<std::size_t> take_explicit_stage() {
    for (Diffusion& diffusion : context_.diffusions) {
      first_liftings_.push_back(diffusion.lifting(step_.t));
      first_loads_.push_back(diffusion.source(step_.t));
    }
    if (!has_kinetics_) return std::nullopt;
    const std::vector<Vector> rates = context_.rates(values_, step_.t);
    if (const auto culprit = add_kinetics(rates)) return culprit;
    for (std::size_t s = 0; s < values_.size(); ++s)
      add_scaled(first_loads_[s], 1, system(s).pencil().mass_times(kinetics_[0][s]));
    // Only the control of the step would notice kinetics that turn stiff on the way.
    iterates_ = !context_.time.step_tolerance || step_.is_probe || !start_.memories.empty() ||
                step_.dt * context_.rates.greatest_slope(values_, rates, step_.t) > greatest_mild_slope;
    return std::nullopt;
  }

  /// H, as a load.
  Vector past_of(std::size_t s, int i) const {
    Vector past = scaled(1 - tableau_.offsets[i], origins_[s]);
    for (std::size_t j = 0; !start_.memories.empty() && j < start_.memories[s].terms.size(); ++j)
      add_scaled(past, factors_[s].terms_in_stages[j][i], start_.memories[s].terms[j]);
    for (int k = 0; k < i; ++k) add_scaled(past, factors_[s].slopes_in_stages(i, k), slopes_[s][k]);
    return past;
  }

  CoupledStage stage_for(int i, const std::vector<Vector>& pasts) {
    const double t = i + 1 == tableau_.stages() ? step_.next : step_.t + tableau_.times[i] * step_.dt;
    const double tolerance = step_.tolerance / tableau_.gain_of_errors;
    CoupledStage stage{t, tolerance, context_.time.kinetics_tolerance.value_or(std::max(3 * tolerance, 1e-13))};
    for (std::size_t s = 0; s < values_.size(); ++s) {
      Diffusion& diffusion = context_.diffusions[s];
      CoupledStage::Part& part =
          stage.parts.emplace_back(CoupledStage::Part{factors_[s].sigma(), diffusion.source(t), diffusion.lifting(t)});
      add_scaled(part.load, part.sigma, pasts[s]);
      if (!tableau_.has_partner()) continue;
      add_scaled(part.load, -tableau_.offsets[i], first_loads_[s]);
      add_scaled(part.lifting, -tableau_.offsets[i], first_liftings_[s]);
      part.offset = scaled(tableau_.offsets[i], start_.values[s]);
    }
    return stage;
  }

  std::vector<Vector> forecast_for(int i) const {
    std::vector<Vector> rates;
    for (std::size_t s = 0; s < values_.size() && has_kinetics_ && tableau_.has_partner(); ++s) {
      Vector& own = rates.emplace_back(kinetics_[0][s].size(), 0);
      for (int k = 0; k <= i; ++k) add_scaled(own, tableau_.forecasts(i, k), kinetics_[k][s]);
    }
    return rates;
  }

  /// The stage took the forecast for its kinetics. The later ones and the result take what they have really been.
  std::optional<std::size_t> make_up_for(const std::vector<Vector>& forecast, const CoupledStage& stage) {
    if (const auto culprit = add_kinetics(context_.rates(values_, stage.t))) return culprit;
    for (std::size_t s = 0; s < values_.size(); ++s) {
      Vector missed = kinetics_.back()[s];
      add_scaled(missed, -1, forecast[s]);
      add_scaled(values_[s], 1 / stage.parts[s].sigma, system(s).unknowns().to_nodes(std::move(missed)));
    }
    return std::nullopt;
  }

  std::optional<std::size_t> take_stage(int i) {
    std::vector<Vector> pasts;
    for (std::size_t s = 0; s < values_.size(); ++s) pasts.push_back(past_of(s, i));
    const CoupledStage stage = stage_for(i, pasts);
    std::vector<Vector> rates = forecast_for(i);
    if (has_kinetics_ && iterates_) {
      if (const auto culprit = solve_stage(stage, context_.diffusions, context_.rates, values_, rates)) return culprit;
      kinetics_.push_back(std::move(rates));
    } else {
      values_ = diffuse(stage, context_.diffusions, rates);
      if (const auto culprit = has_kinetics_ ? make_up_for(rates, stage) : std::nullopt) return culprit;
    }
    for (std::size_t s = 0; s < values_.size(); ++s) {
      Vector own = values_[s];
      if (tableau_.has_partner()) {
        add_scaled(own, -1, start_.values[s]);
        add_scaled(errors_[s].to_embedded, tableau_.error_weights[i], own);
        add_scaled(errors_[s].third, tableau_.third_weights[i], own);
        add_scaled(own, 1 - tableau_.offsets[i], start_.values[s]);
      }
      Vector& slope = slopes_[s].emplace_back(system(s).load_of(own));
      add_scaled(slope, -1, pasts[s]);
      slope = scaled(stage.parts[s].sigma, std::move(slope));
    }
    return std::nullopt;
  }

  const Stepper::Context& context_;
  const Tableau& tableau_;
  const Fields& start_;
  std::vector<Vector> origins_;
  const Step& step_;
  bool has_kinetics_;
  bool iterates_ = true;
  std::vector<StepFactors> factors_;
  std::vector<Vector> values_;                 ///< of the last stage
  std::vector<std::vector<Vector>> slopes_;    ///< G_i − κ_i G(u), by species and stage
  std::vector<std::vector<Vector>> kinetics_;  ///< at the unknowns, by stage and species
  std::vector<Vector> first_liftings_;
  std::vector<Vector> first_loads_;  ///< of f + R
  std::vector<StepError> errors_;
};

}  // namespace

StagedStep take_in_stages(const Stepper::Context& context, const Tableau& tableau, std::vector<Vector> origins,
                          const Step& step, Fields& fields) {
  StepInStages stages(context, tableau, fields, std::move(origins), step);
  if (const auto culprit = stages.take()) return {culprit, {}};
  return {std::nullopt, stages.finish(fields)};
}

}  // namespace specfrac
