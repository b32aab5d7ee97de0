// N cells that err by θ each make θ √N. For a smooth u that falls like θ^((p + 1)/(p + 1 + d/2)), and at a jump like
// √θ.

#include "studies/cell_budget.h"

namespace specfrac {
namespace {

constexpr double loosest_cells = 1e-3;
constexpr double tightest_cells = 1e-12;
/// Of what the estimate may reach.
constexpr double aim_of_cells = 0.5;

}  // namespace

CellBudget::CellBudget(Case& problem, const StudySettings& study)
    : tolerance_(*problem.time.cell_tolerance),
      best_order_(1 / (1 + problem.domain.traits().dimension / (2.0 * problem.domain.degree() + 2))) {
  if (study.tolerance && problem.parameters.is_auto("Time/Cell tolerance")) tolerance_ = loosest_cells;
}

double CellBudget::plan(const ErrorEstimate& estimate, const MeshChanges& changes, std::optional<double> tolerance) {
  if (changes.is_held_back) obstacle_ = "Study/Unknowns allows no finer cells";
  if (tolerance_ <= tightest_cells) obstacle_ = "rounding allows no more digits in space";
  double order = best_order_;
  if (last_estimate_ > 0 && estimate.total > 0)
    order = std::clamp(std::log(estimate.total / last_estimate_) / std::log(tolerance_ / last_tolerance_), 0.5, order);
  last_tolerance_ = tolerance_;
  last_estimate_ = estimate.total;
  double factor = 0.1;
  // The estimate must halve before it is trusted, and a long leap could land on far too many cells.
  if (tolerance)
    factor = std::clamp(std::pow(aim_of_cells * *tolerance / (estimate.margin * estimate.total), 1 / order), 1e-3, 0.2);
  tolerance_ = std::max(factor * tolerance_, tightest_cells);
  return std::pow(factor, order) * estimate.total;
}

void CellBudget::store(Checkpoint::Figures& figures) const {
  figures["tolerance of cells"] = {tolerance_, last_tolerance_, last_estimate_};
}

void CellBudget::restore(const Checkpoint::Figures& figures) {
  const Vector& own = figures.at("tolerance of cells");
  std::tie(tolerance_, last_tolerance_, last_estimate_) = std::tie(own.at(0), own.at(1), own.at(2));
}

}  // namespace specfrac
