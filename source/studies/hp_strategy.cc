// Sorts the error by its cause, and gives each cause the remedy and the dose that its rate of convergence calls for.

#include "studies/hp_strategy.h"

#include "integrals/jumps.h"

namespace specfrac {
namespace {

/// The share of the tolerance that a step aims at, since one more cycle costs more than a little too much.
constexpr double aim = 0.8;
/// What one degree leaves of the error where u is smooth on the scale of the cells, as it is in the layers.
constexpr double gain_of_degree = 0.2;
/// Beyond this factor a forecast for the cells is not worth acting on.
constexpr double boldest_step = 3e-3;
/// The most layers that a step adds where their rate is only guessed.
constexpr int boldest_guess = 4;

/// The share of the squared aim that is left to the innermost layers. One more of them costs little, except in 3D.
double share_of_layers(int dimension) { return dimension == 3 ? 0.6 : 0.3; }

/// The part of a target's error that stays in the outer layers once it has them, as measured on boxes at degree 3.
double left_in_layers(double alpha, int dimension) { return (dimension == 3 ? 0.012 : 0.003) * std::exp(3.6 * alpha); }

double least_alpha(const Equation& equation) {
  double alpha = 1;
  for (const Species& species : equation.species) alpha = std::min(alpha, species.alpha);
  return alpha;
}

double squared(double value) { return value * value; }

/// From squares of errors. `stuck` is the part of `in_layers` that more layers cannot remove.
const char* cause_of(double cut, double smooth, double in_layers, double stuck) {
  if (cut > std::max(smooth, in_layers))
    return "lies in cells that a jump of the data cuts through; let the mesh follow the jump";
  if (smooth >= in_layers) return "is spread over the cells";
  return stuck > in_layers / 2 ? "comes from a singularity that needs thinner layers than double precision allows"
                               : "lies at the boundary or the interfaces";
}

}  // namespace

/// Squares of errors.
struct HpStrategy::Parts {
  Vector of_targets;            ///< in the innermost layers, on all ranks
  Vector smooth;                ///< of each cell of this rank
  Vector cut;                   ///< of each cell that a jump cuts through
  double best_rate = HUGE_VAL;  ///< of the error in the thickness of the innermost layers

  /// What only the cycles reveal of an error comes from a singularity that the next degree hardly improves. The more
  /// of it there is, the less one layer gains.
  void blame_singularities(const Communicator& comm, double correction) {
    const double in_layers = std::accumulate(of_targets.begin(), of_targets.end(), 0.0);
    const double elsewhere = sum(comm, smooth);
    if (correction < 1.5 || in_layers == 0 || sum(comm, cut) > in_layers) return;
    const double seen = 1 / squared(correction);
    smooth = scaled(seen, std::move(smooth));
    of_targets = scaled(1 + (1 - seen) * elsewhere / in_layers, std::move(of_targets));
    best_rate = 1 / correction;
  }

  /// At degree 2 the estimate is little more than the error of degree 1. This makes it a forecast for degree 3.
  void skip_to_cubic() {
    of_targets = scaled(squared(0.3), std::move(of_targets));
    smooth = scaled(squared(0.03), std::move(smooth));
  }
};

HpStrategy::Parts HpStrategy::split(const Space& space, const ErrorEstimate& estimate) const {
  const Domain& domain = problem_.domain;
  const Communicator& comm = domain.comm();
  const std::vector<AxisTargets> touched = domain.cell_targets();
  const std::vector<char> is_cut = cut_cells(space.cells(), space.nodes().points, problem_.equation);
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
    return target < n_targets &&
           (domain.layers()[target] > 0 || sums[target] * counts.back() >= 3 * sums.back() * counts[target]);
  };
  Parts parts{Vector(n_targets, 0), Vector(touched.size(), 0), Vector(touched.size(), 0)};
  for (std::size_t target = 0; target < n_targets; ++target)
    parts.of_targets[target] = is_singular(target) ? sums[target] : 0;
  for_each_share(
      [&](std::size_t c, std::size_t target, double share) { parts.smooth[c] += is_singular(target) ? 0 : share; });
  for (std::size_t c = 0; c < touched.size(); ++c)
    parts.cut[c] = is_cut[c] != 0 ? dot(estimate.shares[c], {1, 1, 1}) : 0;
  parts.blame_singularities(comm, estimate.correction);
  return parts;
}

/// Where u grows like distance^2α, the error in a layer of thickness t around a place of codimension k is t^(2α + k/2).
/// A term distance^γ at a corner or an edge spreads an error like t^2γ over the whole domain. Returns the squares that
/// no layer can remove.
double HpStrategy::add_layers(Parts& parts, double goal, std::vector<int>& layers) const {
  const Layering& layering = problem_.domain.layering();
  const int dimension = problem_.domain.traits().dimension;
  const double alpha = least_alpha(problem_.equation);
  Vector open = parts.of_targets;
  double stuck = 0;
  while (std::accumulate(open.begin(), open.end(), 0.0) > std::max(goal, 0.1 * stuck)) {
    const std::size_t t = std::max_element(open.begin(), open.end()) - open.begin();
    if (layers[t] == layering.most_layers()) {
      stuck += std::exchange(open[t], 0);
      continue;
    }
    if (parts.best_rate < HUGE_VAL && layers[t] == problem_.domain.layers()[t] + boldest_guess) {
      open[t] = 0;
      continue;
    }
    const LayerTarget& target = layering.targets()[t];
    const int codimension = dimension - target.dimension;
    const double far_rate = codimension == 1 ? HUGE_VAL : std::min(2 * target.exponent, 1.5);
    const double rate = std::min({2 * alpha + codimension / 2.0, far_rate, parts.best_rate});
    open[t] *= std::pow(thickness_after(layers[t] + 1, dimension) / thickness_after(layers[t], dimension), 2 * rate);
    parts.of_targets[t] = open[t];
    ++layers[t];
  }
  return stuck;
}

/// The error of a corner shows only once the sides have their layers, so it gets some with them. Returns the squares
/// that the new layers are likely to hold.
double HpStrategy::add_first_layers(const Vector& squares, std::vector<int>& layers) const {
  const Domain& domain = problem_.domain;
  const std::vector<LayerTarget>& targets = domain.layering().targets();
  const int dimension = domain.traits().dimension;
  int most = 0;
  double covered = 0;
  for (std::size_t t = 0; t < targets.size(); ++t) {
    if (domain.layers()[t] > 0 || layers[t] == 0) continue;
    covered += squares[t];
    if (targets[t].dimension == dimension - 1) most = std::max(most, layers[t]);
  }
  const std::vector<int> usual = domain.layering().counts_for(std::max(most - dimension, 0));
  for (std::size_t t = 0; t < targets.size(); ++t)
    if (targets[t].dimension < dimension - 1) layers[t] = std::max(layers[t], usual[t]);
  return squared(left_in_layers(least_alpha(problem_.equation), dimension)) * covered;
}

/// Weighs higher degrees against the refinement that each would still need, and takes the cheapest.
void HpStrategy::resolve_cells(const Vector& squares, double in_new_layers, double goal, HpStep& step) const {
  const Communicator& comm = problem_.domain.comm();
  const int dimension = problem_.domain.traits().dimension;
  const int first = step.degree;
  double least_cost = HUGE_VAL;
  double chosen_limit = HUGE_VAL;
  const int last = std::min(first + 4, highest_degree(dimension));
  for (int degree = first; degree <= last; ++degree) {
    const double allowed = goal / std::pow(gain_of_degree, 2 * (degree - first));
    if (in_new_layers > allowed && degree < last) continue;  // their cells do not exist yet, and cannot be marked
    const double gain_of_level = std::pow(4.0, -std::min(degree, 4));
    // Each cell is refined until the square of each of its parts is below a limit.
    const auto outcome = [&](double limit) {
      std::array<double, 2> sums{};  // of squares, and of cells
      for (double square : squares) {
        double cells = 1;
        for (; square > limit * cells; square *= gain_of_level) cells *= 1 << dimension;
        sums = {sums[0] + square, sums[1] + cells};
      }
      comm.reduce(sums.data(), 2, MPI_SUM);
      return sums;
    };
    double limit = allowed;
    while (outcome(limit)[0] > allowed) limit /= 1.5;
    const double cost = outcome(limit)[1] * std::pow(degree, 1.5 * dimension);
    if (cost >= least_cost) continue;
    least_cost = cost;
    chosen_limit = limit;
    step.degree = degree;
  }
  for (std::size_t c = 0; c < squares.size(); ++c)
    if (squares[c] > chosen_limit) step.marks[c] = Mark::refine;
}

HpStep HpStrategy::next_step(const Space& space, const ErrorEstimate& estimate) {
  const Domain& domain = problem_.domain;
  const Communicator& comm = domain.comm();
  const int dimension = domain.traits().dimension;
  estimates_.push_back(estimate.total);
  HpStep step{domain.degree(), domain.layers(), std::vector<Mark>(space.cells().size(), Mark::keep)};
  Parts parts = split(space, estimate);
  if (step.degree == 2) {
    parts.skip_to_cubic();
    step.degree = 3;
  }
  const auto in_layers = [&] { return std::accumulate(parts.of_targets.begin(), parts.of_targets.end(), 0.0); };
  const double cut = sum(comm, parts.cut);
  const double smooth = sum(comm, parts.smooth);

  // Nothing need get far below what the cut cells will leave. An estimate that awaits its confirmation must fall too.
  // The first forecast is cautious enough to cover the margin.
  double wanted =
      aim * std::min(study_.tolerance.value_or(0) / (estimates_.size() > 1 ? estimate.margin : 1), estimate.total);
  // A leap beyond a budget of unknowns would leave the user with this cycle.
  if (study_.most_unknowns || !study_.tolerance) wanted = std::max(wanted, 0.1 * estimate.total);
  double goal = std::max({squared(wanted), 0.1 * cut, squared(1e-5 * estimate.total)});
  if (cut > 0.3 * goal) {
    Vector indicators = parts.cut;
    for (double& value : indicators) value = std::sqrt(value);
    step.marks = mark_cells(comm, indicators, 0.9, dimension, step.degree);
    std::replace(step.marks.begin(), step.marks.end(), Mark::coarsen, Mark::keep);
  }
  goal = std::max(goal, squared(boldest_step) * smooth);

  forecast_ = std::sqrt(goal);

  const Vector before = parts.of_targets;
  const double stuck = add_layers(parts, share_of_layers(dimension) * goal, step.layers);
  main_cause_ = cause_of(cut, smooth, std::accumulate(before.begin(), before.end(), 0.0), stuck);
  cycles_out_of_layers_ = stuck > 10 * (smooth + cut) && step.layers == domain.layers() ? cycles_out_of_layers_ + 1 : 0;
  const double in_new_layers = add_first_layers(before, step.layers);
  const double room = std::max(goal - in_layers(), std::max(0.3 * goal, stuck));
  if (std::max(smooth, in_new_layers) > room) resolve_cells(parts.smooth, in_new_layers, room, step);
  // Refinement does not mend a curved boundary within layers, nor an error that comes from afar.
  const std::size_t n = estimates_.size();
  const auto marked = static_cast<double>(comm.total(std::count(step.marks.begin(), step.marks.end(), Mark::refine)));
  const bool stalls = n > 2 && estimates_[n - 1] > 0.7 * estimates_[n - 3] && cut < smooth;
  is_idle_ = marked == 0 && step.layers == domain.layers();
  if (step.degree == domain.degree() && (stalls || is_idle_))
    step.degree = std::min(step.degree + 1, highest_degree(dimension));
  is_idle_ = is_idle_ && step.degree == domain.degree();
  if (getenv("DEG")) {
    step.degree = atoi(getenv("DEG"));
    std::fill(step.marks.begin(), step.marks.end(), Mark::keep);
    for (std::size_t t = 0; t < step.layers.size(); ++t) {
      const LayerTarget& target = domain.layering().targets()[t];
      step.layers[t] = target.dimension == dimension - 1 ? atoi(getenv("LAY")) : target.share > 0 && getenv("EL") && target.dimension == dimension - 2 ? atoi(getenv("EL")) : 0;
    }
  }
  if (getenv("SAY")) {
    std::string s;
    for (std::size_t t = 0; t < step.layers.size(); ++t) s += cat(" ", domain.layering().targets()[t].dimension, ":", step.layers[t]);
    fprintf(stderr, "layers %.2e smooth %.2e marked %g ->%s\n", std::sqrt(std::accumulate(before.begin(), before.end(), 0.0)), std::sqrt(smooth), marked, s.substr(0, 200).c_str());
  }
  growth_ = (1 + marked * ((1 << dimension) - 1) / static_cast<double>(space.n_cells())) *
            std::pow(static_cast<double>(step.degree) / domain.degree(), 1.5 * dimension);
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
