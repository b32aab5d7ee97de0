// Sorts the error by its cause, and takes the cheapest of the steps that would bring it down.

#include "studies/hp_strategy.h"

namespace specfrac {
namespace {

/// The share of the tolerance that a step aims at, since one more cycle costs more than a little too much.
constexpr double aim = 0.85;
/// Beyond this factor a forecast for the cells is not worth acting on.
constexpr double boldest_step = 3e-3;
constexpr int most_softness = 3;

double squared(double value) { return value * value; }

/// From squares of errors. `stuck` is the part of `in_layers` that more layers cannot remove.
const char* cause_of(double cut, double smooth, double in_layers, double stuck) {
  if (cut > std::max(smooth, in_layers))
    return "lies in cells that a jump of the data cuts through; let the mesh follow the jump";
  if (smooth >= in_layers) return "is spread over the cells";
  return stuck > in_layers / 2 ? "comes from a singularity that needs thinner layers than double precision allows"
                               : "lies at the boundary or the interfaces";
}

/// What only the cycles reveal of an error comes from a singularity that the next degree hardly improves. The more of
/// it there is, the less one layer gains.
void blame_singularities(const Communicator& comm, double correction, ErrorParts& parts) {
  const double in_layers = parts.in_layers();
  const double elsewhere = sum(comm, parts.smooth);
  if (correction < 1.5 || in_layers == 0 || sum(comm, parts.cut) > in_layers) return;
  const double seen = 1 / squared(correction);
  parts.smooth = scaled(seen, std::move(parts.smooth));
  parts.of_targets = scaled(1 + (1 - seen) * elsewhere / in_layers, std::move(parts.of_targets));
  parts.best_rate = 1 / correction;
}

/// At degree 2 the estimate is two thirds of the error of degree 1. This makes it a forecast for degree 3.
void skip_to_cubic(const Domain& domain, double alpha, ErrorParts& parts) {
  const LayerModel model(alpha);
  const Grading grading{domain.traits().dimension};
  const double at_faces = squared(1.5) * model.in_innermost(3, grading, 0) / model.in_innermost(1, grading, 0);
  for (std::size_t t = 0; t < parts.of_targets.size(); ++t)
    parts.of_targets[t] *= domain.layering().targets()[t].pollutes() ? std::max(at_faces, squared(0.3)) : at_faces;
  parts.smooth = scaled(squared(grading.dimension == 3 ? 0.03 : 0.01), std::move(parts.smooth));
  parts.degree = 3;
}

/// The corners of a polygon that stands for a curve show their error only once its sides have layers. It is then in
/// proportion to the angle and to the error that the cells there had.
void foretell_blunt_corners(const Domain& domain, const std::vector<AxisTargets>& touched, const Vector& counts,
                            ErrorParts& parts) {
  constexpr double per_radian = 0.12;
  const std::vector<LayerTarget>& targets = domain.layering().targets();
  Vector squares(targets.size(), 0);
  for (const AxisTargets& own : touched)
    for (const auto& [corner, side] : {std::pair{own[0], own[1]}, std::pair{own[1], own[0]}})
      if (corner >= 0 && side >= 0 && targets[side].dimension == 1 && domain.layers()[side] == 0)
        squares[corner] += squared(per_radian * targets[corner].slight_bend) * parts.of_targets[side] / counts[side];
  domain.comm().reduce(squares.data(), static_cast<int>(squares.size()), MPI_SUM);
  for (std::size_t t = 0; t < targets.size(); ++t) parts.of_targets[t] = std::max(parts.of_targets[t], squares[t]);
}

/// Gives each part its own margin, in units of the estimate's.
void weigh_by_margins(int dimension, double margin, ErrorParts& parts) {
  const double in_layer = ErrorEstimate::margin_in_layer(dimension);
  if (!(margin > 0) || margin > 1.01 * std::max(in_layer, ErrorEstimate::usual_margin)) return;  // one for all
  parts.of_targets = scaled(squared(in_layer / margin), std::move(parts.of_targets));
  parts.smooth = scaled(squared(ErrorEstimate::usual_margin / margin), std::move(parts.smooth));
}

}  // namespace

ErrorParts HpStrategy::split(const ErrorEstimate& estimate) const {
  const Domain& domain = problem_.domain;
  const Communicator& comm = domain.comm();
  const std::vector<AxisTargets> touched = domain.cell_targets();
  const std::vector<char>& is_cut = estimate.is_cut;
  const int dimension = domain.traits().dimension;
  const std::size_t n_targets = domain.layers().size();
  const auto for_each_share = [&](const auto& visit) {
    for (std::size_t c = 0; c < touched.size(); ++c)
      for (int d = 0; d < dimension && is_cut[c] == 0; ++d)
        visit(c, touched[c][d] < 0 ? n_targets : touched[c][d], estimate.shares[c][d]);
  };
  Vector sums(n_targets + 1, 0);
  Vector counts(n_targets + 1, 0);
  for_each_share([&](std::size_t /*cell*/, std::size_t target, double share) {
    sums[target] += share;
    ++counts[target];
  });
  comm.reduce(sums.data(), static_cast<int>(sums.size()), MPI_SUM);
  comm.reduce(counts.data(), static_cast<int>(counts.size()), MPI_SUM);

  // A place gets its first layer only if its cells stand out from the rest. Otherwise u is smooth there.
  const auto is_singular = [&](std::size_t target) {
    return target < n_targets && (domain.layers()[target] > 0 || domain.layering().targets()[target].pole ||
                                  sums[target] * counts.back() >= 3 * sums.back() * counts[target]);
  };
  ErrorParts parts{domain.degree(), Vector(n_targets, 0), Vector(touched.size(), 0), Vector(touched.size(), 0)};
  for (std::size_t target = 0; target < n_targets; ++target)
    parts.of_targets[target] = is_singular(target) ? sums[target] : 0;
  for_each_share(
      [&](std::size_t c, std::size_t target, double share) { parts.smooth[c] += is_singular(target) ? 0 : share; });
  for (std::size_t c = 0; c < touched.size(); ++c)
    parts.cut[c] = is_cut[c] != 0 ? dot(estimate.shares[c], {1, 1, 1}) : 0;
  blame_singularities(comm, estimate.correction, parts);
  if (parts.degree == 2) skip_to_cubic(domain, estimate.exponent, parts);
  foretell_blunt_corners(domain, touched, counts, parts);
  weigh_by_margins(dimension, estimate.margin, parts);
  return parts;
}

/// If the outer layers miss their share with every option, it takes the one that comes closest.
HpOption HpStrategy::cheapest_option(const ErrorParts& parts, double exponent, double goal) {
  const Domain& domain = problem_.domain;
  const int dimension = domain.traits().dimension;
  const HpForecast forecast(domain, exponent, parts, amplitudes_);
  const auto rank_of = [&](const HpOption& option) {
    const double of_hanging_nodes = option.limit == HUGE_VAL ? 1 : dimension == 3 ? 1.5 : 1.2;
    const double inertia = 1 + 0.03 * (option.softness - domain.softness());
    return std::pair{option.excess,
                     inertia * of_hanging_nodes * option.cells * std::pow(option.degree, dimension + 0.4)};
  };
  std::optional<HpOption> best;
  for (int degree = parts.degree; degree <= std::min(parts.degree + 4, highest_degree(dimension)); ++degree) {
    for (int softness = domain.softness(); softness <= most_softness; ++softness) {
      HpOption option = forecast.option(degree, softness, goal);
      if (!best || rank_of(option) < rank_of(*best)) best = std::move(option);
    }
  }
  return *best;
}

HpStep HpStrategy::next_step(const Space& space, const ErrorEstimate& estimate, std::optional<double> tolerance) {
  const Domain& domain = problem_.domain;
  const Communicator& comm = domain.comm();
  const int dimension = domain.traits().dimension;
  estimates_.push_back(estimate.total);
  const ErrorParts parts = split(estimate);
  const double cut = sum(comm, parts.cut);
  const double smooth = sum(comm, parts.smooth);

  // Nothing need get far below what the cut cells will leave. An estimate that awaits its confirmation must halve, and
  // a step that aims at less than a third off would be lost in the doubt of its forecast.
  const double allowed = tolerance.value_or(0) / std::max(estimate.margin, 1.0);
  double wanted = std::min(aim * allowed, (estimate.total <= allowed ? 0.35 : 0.67) * estimate.total);
  // A step that was meant to be the last has missed, and the next may miss by as much.
  if (forecast_ > 0 && forecast_ < allowed) wanted *= std::clamp(squared(forecast_ / estimate.total), 0.4, 1.0);
  // A leap beyond a budget of unknowns would leave the user with this cycle.
  if (study_.most_unknowns || !tolerance) wanted = std::max(wanted, 0.1 * estimate.total);
  const double least_goal = std::max({squared(wanted), 0.1 * cut, squared(1e-5 * estimate.total)});
  const double goal = std::max(least_goal, squared(boldest_step) * smooth);
  forecast_ = std::sqrt(goal);

  const HpOption option = cheapest_option(parts, estimate.exponent, goal);
  HpStep step{option.degree, option.layers, option.softness, std::vector<Mark>(space.cells().size(), Mark::keep)};
  if (cut > 0.3 * least_goal) {
    Vector indicators = parts.cut;
    for (double& value : indicators) value = std::sqrt(value);
    step.marks = mark_cells(comm, indicators, 0.9, dimension, parts.degree);
    std::replace(step.marks.begin(), step.marks.end(), Mark::coarsen, Mark::keep);
  }
  for (std::size_t c = 0; c < step.marks.size(); ++c)
    if (parts.smooth[c] > option.limit) step.marks[c] = Mark::refine;
  main_cause_ = cause_of(cut, smooth, parts.in_layers(), option.stuck);
  const bool is_out_of_layers = option.stuck > 10 * (smooth + cut) && step.layers == domain.layers();
  cycles_out_of_layers_ = is_out_of_layers ? cycles_out_of_layers_ + 1 : 0;
  // Refinement does not mend a curved boundary within layers, nor an error that comes from afar.
  const std::size_t n = estimates_.size();
  const auto marked = static_cast<double>(comm.total(std::count(step.marks.begin(), step.marks.end(), Mark::refine)));
  const bool stalls = n > 2 && estimates_[n - 1] > 0.7 * estimates_[n - 3] && cut < smooth;
  is_idle_ = marked == 0 && step.layers == domain.layers();
  if (step.degree == domain.degree() && (stalls || is_idle_))
    step.degree = std::min(step.degree + 1, highest_degree(dimension));
  is_idle_ = is_idle_ && step.degree == domain.degree();
  const auto cells = static_cast<double>(space.n_cells());
  growth_ = std::max(option.cells, cells + marked * ((1 << dimension) - 1)) / cells *
            std::pow(static_cast<double>(step.degree) / domain.degree(), dimension);
  return step;
}

std::string HpStrategy::obstacle() const {
  const std::ptrdiff_t patience = cycles_out_of_layers_ > 2 ? 2 : 6;
  if (is_idle_) return "the degree and the layers are at their limits";
  if (static_cast<std::ptrdiff_t>(estimates_.size()) <= patience) return "";
  const auto recent = estimates_.end() - patience;
  const bool stalls = *std::min_element(recent, estimates_.end()) > 0.7 * *std::min_element(estimates_.begin(), recent);
  return stalls ? cat("the estimate has hardly fallen in ", patience, " cycles") : "";
}

}  // namespace specfrac
