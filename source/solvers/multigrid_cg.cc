// Preconditioned CG on up to 16 shifts at once, which stops when the weighted sum of their errors is small enough.
// docs/performance.md describes it.

#include "solvers/multigrid_cg.h"

#include <cmath>
#include <utility>

#include "base/hash.h"
#include "base/text.h"
#include "solvers/cg_history.h"

namespace specfrac {
namespace {

/// Loads are scaled to this maximum, in the middle of the range that their squares have in float.
constexpr double load_size = 1e3;
/// Beyond this reduction those squares underflow.
constexpr double least_reduction_in_float = 1e-17;
/// Rounding a search direction to float costs it 6e-8 √κ in the energy norm.
constexpr double largest_condition_in_float = 1e11;

struct Lane {
  CgHistory history;
  bool is_active = true;
  double drift_scale = 0;  ///< the largest squared residual since the null space was last removed from it
};

/// Where solutions go: into their weighted sum, and if there are lanes, each into its own.
struct Sink {
  Vector& sum;
  Vector* lanes = nullptr;
  int width = most_lanes;                         ///< of those lanes
  std::function<bool(const Vector&)> suffices{};  ///< as in RoughGoal, for a single term
};

/// Whether the error, at the rate of the later half of the iterations, would take more than `patience` of them.
bool is_too_slow(const Vector& least_excesses, int patience) {
  const auto done = static_cast<double>(least_excesses.size() - 1);
  if (done < std::max(12, patience / 4)) return false;
  const double gain = std::log(least_excesses[least_excesses.size() / 2] / least_excesses.back());
  return done > patience || done / 2 * std::log(least_excesses.back()) > gain * (patience - done);
}

/// Whether a step at the rate of the last would bring the error within a few times its goal.
bool nears_goal(const Vector& least_excesses) {
  const std::size_t count = least_excesses.size();
  return count > 1 && std::pow(least_excesses.back(), 2) < 4 * least_excesses[count - 2];
}

template <typename Real>
class MultigridCg : public ExploringSolver, LaneSolver {
 public:
  MultigridCg(const Pencil& pencil, const NullSpace& null_space, const SolverSettings& settings,
              const MultigridChoice& choice)
      : pencil_(pencil),
        null_space_(null_space),
        settings_(settings),
        patience_(choice.patience),
        cycle_(pencil, {!null_space.is_exact(), choice.coarsening}, kernels_for(settings_.instructions)) {
    if (is_float && settings.precision == Precision::automatic &&
        cycle_.hierarchy().cancellation > largest_condition_in_float)
      throw Stalled(true);
  }

  Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                        Vector& u) override {
    const int count = static_cast<int>(terms.size());
    // Many solves that each end before the probe does are worth one for the probe alone.
    if (!is_certified(terms[0].shift) && ++uncertified_solves_ == 3) certify();
    set_singular_shift(spectrum);
    // The probe needs a lane. It is given one more only if the solve will last as long as it does.
    bool probes = !is_certified(terms[0].shift) && uncertified_solves_ < 3;
    if (probes && (count == 4 || count % most_lanes == 0))
      probes = tolerance * (spectrum.low + terms[0].shift) * std::sqrt(unknowns()) <
               CgHistory::risk * std::abs(terms[0].coefficient) * pencil_.diagonal_norm(load);

    const int widest = cycle_.widest();
    Outcome outcome;
    for (int first = 0; first < count; probes = false) {
      const int last = std::min(first + widest - (probes ? 1 : 0), count);
      const Terms own(terms.begin() + first, terms.begin() + last);
      const int later_batches = (count - last + widest - 1) / widest;
      const double share = (tolerance - outcome.error) / (later_batches + 1);
      outcome.add(add_batch(own, load, spectrum, share, probes, {u}));
      first = last;
    }
    return outcome;
  }

  Outcome solve_apart(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                      Vector& lanes) override {
    // Further batches will follow, and none has a lane for the probe.
    if (!is_certified(terms[0].shift) && std::exchange(uncertified_solves_, 3) < 3) certify();
    set_singular_shift(spectrum);
    lanes.assign(lane_width(terms) * load.size(), 0);
    Vector unused(load.size(), 0);
    return add_batch(terms, load, spectrum, tolerance, false, {unused, &lanes, lane_width(terms)});
  }

  Vector solve_roughly(const Vector& load, const RoughGoal& goal) override {
    if (goal.kind == RoughGoal::Kind::one_step) return one_step(load, goal.shift);
    Vector u(load.size(), 0);
    const auto excess_of = [&](int, const CgHistory& lane) {
      const double reduction = std::sqrt(lane.squared_residual() / lane.first_squared_residual());
      if (goal.kind == RoughGoal::Kind::residual) return reduction / goal.size;
      // The maximum takes a pass of its own, which is worth while only when the mean is small.
      if (goal.kind == RoughGoal::Kind::landscape)
        return reduction > 0.3 ? reduction / 0.3 : landscape_excess(load, u, goal.size);
      return std::min(1e3 * reduction, std::sqrt(squared_energy_error(lane, goal.shift) / lane.gained())) / goal.size;
    };
    iterate({{1, goal.shift}}, load, excess_of, 1, goal.kind == RoughGoal::Kind::energy && !is_certified(goal.shift),
            {u, nullptr, most_lanes, goal.suffices});
    return u;
  }

  LaneSolver* lanes() override { return this; }

 private:
  static constexpr bool is_float = std::is_same_v<Real, float>;

  bool solve_each(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                  Vector& lanes) override {
    Vector unused(load.size(), 0);
    try {
      add_batch(terms, load, spectrum, tolerance, false, {unused, &lanes});
    } catch (const Stalled&) {
      return false;
    }
    return true;
  }

  void precondition(const Terms& terms, double* lanes) override {
    const FlushSubnormals flush;
    cycle_.start(most_lanes, shifts_of(terms));
    cycle_.precondition(lanes);
  }

  void set_singular_shift(const Spectrum& spectrum) {
    singular_shift_ = (null_space_.is_exact() ? 1e-10 : 1e-3) * spectrum.low;
  }

  double unknowns() const { return static_cast<double>(pencil_.partition().size()); }

  /// A greater shift only helps the preconditioner, so a certificate serves from its own shift on.
  bool is_certified(double shift) const { return certified_shift_ <= shift; }

  double squared_energy_error(const CgHistory& lane, double shift) const {
    if (!is_certified(shift) || lane.steps() < 2) return HUGE_VAL;
    return lane.squared_energy_error(lane.least_ritz_value(2 * certified_eigenvalue_) / 2);
  }

  Vector probe_load() const {
    Vector load(pencil_.n_owned());
    const GlobalIndex first = pencil_.partition().first();
    const double factor = load_size / std::sqrt(cycle_.hierarchy().mass_scale);
    for (int i = 0; i < pencil_.n_owned(); ++i)
      load[i] = factor * std::sqrt(pencil_.mass[i]) * (uniform_from(mix(2, first + i)) - 0.5);
    null_space_.remove_from_load(load);
    return load;
  }

  /// Takes what the probe has shown so far. Returns whether it can show more.
  bool follow_probe(const CgHistory& probe, double shift) {
    if (probe.steps() == 0) return true;
    const double eigenvalue = probe.certified_eigenvalue(unknowns());
    if (eigenvalue > (is_certified(shift) ? certified_eigenvalue_ : 0)) {
      certified_eigenvalue_ = eigenvalue;
      certified_shift_ = shift;
    }
    return probe.squared_residual() > 1e-26 * probe.first_squared_residual() &&
           eigenvalue < probe.least_ritz_value() / 2;
  }

  void certify() {
    const Vector load = probe_load();
    Vector unused(load.size(), 0);
    const auto error_of = [&](int, const CgHistory& lane) {
      const bool goes_on = follow_probe(lane, 0) && lane.steps() < std::min(patience_ / 4, settings_.most_iterations);
      return goes_on ? 2.0 : 0.0;
    };
    iterate({{1, 0}}, load, error_of, 1, false, {unused}, false);
  }

  double squared_for_rounding(int l, const CgHistory& lane) const {
    return pencil_.has_layers() ? std::pow(unit_ * pencil_.rounding_norm(cycle_.residual(first_lane_ + l)), 2)
                                : lane.squared_residual();
  }

  Outcome add_batch(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance, bool probes,
                    Sink sink) {
    // With λ = λ1 + s: ‖e‖_M ≤ ‖r‖_(M⁻¹)/λ, and ‖e‖_M ≤ ‖e‖_A/√λ.
    const auto by_residual = [&](int l, double squared) {
      return std::abs(terms[l].coefficient) * std::sqrt(squared / spectrum.mass_floor) /
             (spectrum.low + terms[l].shift);
    };
    // The cycle knows only the diagonal of M, and no coarsening mends that.
    const bool is_slowed_by_mass = pencil_.sparse_mass && terms[0].shift > 0.01 * spectrum.mass_floor * spectrum.high;
    Vector roundings(terms.size(), 0);
    const auto error_of = [&](int l, const CgHistory& lane) {
      const auto [coefficient, shift] = terms[l];
      if (is_float && tolerance < least_reduction_in_float * by_residual(l, lane.first_squared_residual()))
        throw Stalled(true);
      if (lane.squared_residual() >= 0.01 * lane.largest_squared_residual())
        roundings[l] = std::max(roundings[l], residual_rounding * by_residual(l, squared_for_rounding(l, lane)));
      return std::min(by_residual(l, lane.squared_residual()),
                      std::abs(coefficient) * std::sqrt(squared_energy_error(lane, shift) / (spectrum.low + shift)));
    };
    Outcome outcome = iterate(terms, load, error_of, tolerance, probes, sink, !is_slowed_by_mass);
    outcome.rounding = std::accumulate(roundings.begin(), roundings.end(), 0.0);
    return outcome;
  }

  /// M 1 vanishes at the corners of quadratic simplices, so the diagonal of M stands in for it where it is greater.
  double landscape_excess(const Vector& load, const Vector& u, double share) const {
    const double slope = share / largest_magnitude(pencil_.comm(), u);
    return unit_ * cycle_.largest_residual([&](std::size_t i, double r) {
      return r / (std::max(load[i], pencil_.mass[i]) * (1 - slope * std::max(u[i], 0.0)));
    });
  }

  Vector one_step(const Vector& load, double shift) {
    Vector u(load.size(), 0);
    const double unit = largest_magnitude(pencil_.comm(), load) / load_size;
    if (unit == 0) return u;
    PerBatch<double> shifts{};
    shifts.fill(shift);
    const FlushSubnormals flush;
    cycle_.start(4, shifts);
    const double rho = cycle_.descend(load, 1 / unit).rho[0];
    const double energy = cycle_.ascend(nullptr)[0];
    if (energy > 0) cycle_.add_direction(unit * rho / energy, u);
    return u;
  }

  /// Rounding leaves a part of r in the null space, which CG cannot reduce and the preconditioner would amplify.
  void remove_drift(int l, Lane& lane) {
    lane.drift_scale = std::max(lane.drift_scale, lane.history.squared_residual());
    const bool is_due =
        null_space_.is_exact() ? lane.history.squared_residual() < 1e-16 * lane.drift_scale : lane.history.steps() > 0;
    if (null_space_.dimension() == 0 || !is_due) return;
    Vector r = cycle_.residual(l);
    null_space_.remove_from_load(r);
    cycle_.set_residual(l, r);
    lane.drift_scale = 0;
  }

  /// CG on all lanes until the sum of their errors meets the goal. A probe takes the first lane.
  template <typename ErrorOf>
  Outcome iterate(const Terms& terms, const Vector& load, const ErrorOf& error_of, double goal, bool probes, Sink sink,
                  bool watches_rate = true) {
    unit_ = largest_magnitude(pencil_.comm(), load) / load_size;
    if (unit_ == 0) return {};

    const int count = static_cast<int>(terms.size());
    first_lane_ = probes ? 1 : 0;
    std::vector<Lane> lanes(first_lane_ + count);
    PerBatch<double> shifts = shifts_of(terms);
    std::rotate(shifts.rbegin(), shifts.rbegin() + first_lane_, shifts.rend());
    PerBatch<double> weights{};
    for (int l = 0; l < count; ++l) weights[first_lane_ + l] = terms[l].coefficient * unit_;
    const FlushSubnormals flush;
    cycle_.start(sink.lanes != nullptr ? sink.width : lanes.size() <= 4 ? 4 : lanes.size() <= 8 ? 8 : 16, shifts);
    auto residual = [&] {
      const Vector probe = probes ? probe_load() : Vector();
      return cycle_.descend(load, 1 / unit_, probes ? &probe : nullptr);
    }();
    Vector errors(lanes.size(), 0);
    Vector least_excesses;
    for (int iteration = 0;; ++iteration) {
      PerBatch<double> betas{};
      for (int l = 0; l < static_cast<int>(lanes.size()); ++l) {  // the probe first, as the others use its result
        Lane& lane = lanes[l];
        if (!lane.is_active) continue;
        const double beta =
            lane.history.take_residual(residual.rho[l] * unit_ * unit_, residual.squared[l] * unit_ * unit_);
        const bool is_solved = residual.squared[l] == 0;
        if (!(residual.rho[l] > 0) && !is_solved) break_down();
        if (l >= first_lane_) errors[l] = is_solved ? 0 : error_of(l - first_lane_, lane.history);
        // Going on far below the goal would only risk underflow.
        lane.is_active =
            l >= first_lane_ ? !(errors[l] <= 1e-3 * goal) : follow_probe(lane.history, shifts[l]) && !is_solved;
        betas[l] = lane.is_active ? beta : 0;
      }
      const double error = std::accumulate(errors.begin(), errors.end(), 0.0);
      if (error <= goal) return {iteration, error};
      if (std::isnan(error)) break_down();
      if (iteration >= settings_.most_iterations) throw_not_converged(terms[0].shift, iteration, error / goal);
      // The first step may raise the residual by far, so the rate counts from there.
      least_excesses.push_back(iteration < 2 ? error / goal : std::min(error / goal, least_excesses.back()));
      if (iteration > patience_ && error / goal > 1e8 * least_excesses.back()) throw Stalled(true);
      if (watches_rate && is_too_slow(least_excesses, patience_)) throw Stalled(false);
      if (settings_.progress)
        settings_.progress(cat(count, " shifts from ", scientific(terms[0].shift, 1), ": iteration ", iteration,
                               ", error ", scientific(error / goal, 1), " times its goal"));

      const bool narrows =
          lanes.size() > most_lanes && std::accumulate(errors.begin() + most_lanes, errors.end(), 0.0) <= goal / 2;
      if (narrows) lanes.resize(most_lanes);
      const PerBatch<double> energies = cycle_.ascend(iteration == 0 ? nullptr : &betas, narrows);
      PerBatch<double> steps{};
      for (int l = 0; l < static_cast<int>(lanes.size()); ++l) {
        if (!lanes[l].is_active) continue;
        if (!(energies[l] > 0)) break_down();
        if (shifts[l] <= singular_shift_) remove_drift(l, lanes[l]);
        steps[l] = lanes[l].history.take_step(energies[l] * unit_ * unit_);
      }
      if (sink.lanes != nullptr) cycle_.add_directions(unit_, steps, sink.lanes->data());
      const bool shows_iterate = sink.suffices && !probes && nears_goal(least_excesses);
      if (shows_iterate) cycle_.add_direction(weights[0] * steps[0], sink.sum);
      if (shows_iterate && sink.suffices(sink.sum)) return {iteration + 1, error};
      residual = cycle_.descend(steps, shows_iterate ? PerBatch<double>{} : weights, sink.sum);
    }
  }

  /// A product that must be positive is not. That shows an indefinite matrix, unless rounding can explain it.
  [[noreturn]] void break_down() const {
    if (!is_float && !pencil_.is_diffusion && null_space_.dimension() == 0) throw_not_positive_definite("stiffness");
    throw Stalled(true);
  }

  const Pencil& pencil_;
  const NullSpace& null_space_;
  const SolverSettings& settings_;
  int patience_;
  MultigridCycle<Real> cycle_;
  int first_lane_ = 0;  ///< of the terms
  double unit_ = 0;     ///< the true residual over the stored one
  /// Above this, the part of r in the null space is CG's own business, and removing it would spoil the recurrences.
  double singular_shift_ = 0;
  double certified_eigenvalue_ = 0;
  double certified_shift_ = HUGE_VAL;
  int uncertified_solves_ = 0;
};

}  // namespace

PerBatch<double> shifts_of(const Terms& terms) {
  PerBatch<double> shifts{};
  shifts.fill(terms[0].shift);
  for (std::size_t l = 0; l < terms.size(); ++l) shifts[l] = terms[l].shift;
  return shifts;
}

std::unique_ptr<ExploringSolver> make_multigrid_cg(const Pencil& pencil, const NullSpace& null_space,
                                                   const SolverSettings& settings, const MultigridChoice& choice) {
  if (choice.is_single_precision) return std::make_unique<MultigridCg<float>>(pencil, null_space, settings, choice);
  return std::make_unique<MultigridCg<double>>(pencil, null_space, settings, choice);
}

}  // namespace specfrac
