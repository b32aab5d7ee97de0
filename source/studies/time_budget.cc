// The error in time is about proportional to the tolerance of the steps, by a factor that each cycle measures.

#include "studies/time_budget.h"

namespace specfrac {
namespace {

constexpr double loosest_steps = 1e-3;
constexpr double tightest_steps = 1e-12;
/// Of the error over the tolerance times the norm. A cycle shows less where the output times have cut its steps short.
constexpr double least_gain = 0.15;
constexpr double aim_in_time = 0.6;

}  // namespace

TimeBudget::TimeBudget(Case& problem, const StudySettings& study)
    : problem_(problem),
      study_(study),
      is_free_((study.tolerance || study.strategy == Strategy::hp) &&
               (problem.time.is_exact()
                    ? problem.parameters.is_auto("Method/Tolerance")
                    : problem.time.chooses_steps && !problem.parameters.has_value("Time/Step tolerance"))) {
  if (is_free_ && study.strategy != Strategy::uniform) set(problem.time.is_exact() ? 1e-4 : loosest_steps);
}

/// More digits cost the solves far less than the steps.
double TimeBudget::share() const { return problem_.time.is_exact() ? 0.1 : 0.25; }

double TimeBudget::present() const { return problem_.time.step_tolerance.value_or(problem_.numerics.tolerance); }

void TimeBudget::set(double tolerance) {
  if (problem_.time.is_exact()) {
    problem_.numerics.tolerance = std::min(tolerance, 1e-4);
    return;
  }
  problem_.set_step_tolerance(tolerance);
  if (problem_.time.is_embedded()) return;
  if (problem_.parameters.is_auto("Method/Tolerance")) problem_.numerics.tolerance = std::max(0.03 * tolerance, 1e-14);
}

std::optional<double> TimeBudget::tolerance_of_mesh(const ErrorHistory& history) const {
  if (!study_.tolerance) return std::nullopt;
  const double tolerance = *study_.tolerance;
  const double used = ErrorHistory::margin_in_time * history.greatest_in_time();
  return is_free_ ? (1 - share()) * tolerance : std::max(tolerance - 1.1 * used, 0.1 * tolerance);
}

/// Where errors grow exponentially, each further digit holds the way for the same time.
bool TimeBudget::is_hopeless(const ErrorHistory& history, std::size_t lost) {
  if (!first_loss_) first_loss_ = {present(), lost > 0 ? history.times[lost - 1].t : 0};
  const auto [first_tolerance, first_time] = *first_loss_;
  if (present() >= first_tolerance) return false;
  const double time_per_factor = (history.times[lost].t - first_time) / std::log(first_tolerance / present());
  return history.times[lost].t + time_per_factor * std::log(present() / tightest_steps) < problem_.time.end;
}

void TimeBudget::plan(const ErrorHistory& history, double mesh_bound, double forecast) {
  const double used = ErrorHistory::margin_in_time * history.greatest_in_time();
  const double tolerance = study_.tolerance.value_or(HUGE_VAL);
  const std::optional<std::size_t> lost = history.first_lost();
  if (!is_free_) {
    if (used > 0.9 * tolerance && mesh_bound < used)
      obstacle_ = cat("the steps and solves alone err by ", scientific(history.greatest_in_time(), 1),
                      ". Leave Time/Step, Time/Step tolerance and Method/Tolerance at their defaults");
    return;
  }
  if ((present() <= tightest_steps && used > share() * tolerance) ||
      (lost && used > tolerance && is_hopeless(history, *lost))) {
    obstacle_ = used > 1e3 * present() * history.norm
                    ? "the problem amplifies errors so much that no step is short enough; lower Time/End"
                    : "rounding allows no more digits in time";
    return;
  }
  if (history.norm == 0) return;
  const double goal = std::max(aim_in_time * share() * study_.tolerance.value_or(0), 0.3 * forecast);
  const double gain = std::max(used / (present() * history.norm), least_gain);
  const double wanted = goal / (gain * history.norm);
  set(std::clamp(lost ? std::min(std::max(wanted, 1e-3 * present()), 0.1 * present()) : wanted, tightest_steps,
                 loosest_steps));
}

}  // namespace specfrac
