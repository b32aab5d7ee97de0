// Finds the solution of the companion's degree, by a correction or anew, as exactly as the estimate needs.

#include "estimate/estimator.h"

#include "domain/data_grid.h"
#include "estimate/correction.h"
#include "integrals/jumps.h"

namespace specfrac {
namespace {

constexpr double least_tolerance = 1e-13;
constexpr double loosest_tolerance = 1e-3;
/// Of hp. Coefficients fall irregularly beside a front or a jump, and audits show errors of up to 2.4 estimates there.
constexpr double margin_for_varying_data = 3;
/// A memory keeps the errors of cells that are gone. Audits show errors of up to 2.7 estimates there.
constexpr double margin_for_carried_memory = 4;

bool varies_inside(const Equation& equation) {
  const std::vector<Datum> data = searchable_data(equation);
  return std::any_of(data.begin(), data.end(), [](const Datum& datum) { return !datum.is_on_faces; });
}

/// What the rational function and the solves may have left of the error.
double solver_error_of(const Run& run, double if_unknown) {
  double error = 0;
  for (const SpeciesReport& species : run.species)
    error = std::hypot(
        error, species.solve.error_bound ? species.solve.error_bound->absolute : if_unknown * species.solution.l2);
  return error;
}

}  // namespace

void Estimator::find_exponents(const Run& run) {
  for (std::size_t s = exponents_.size(); s < run.species.size(); ++s) {
    const auto& spectrum = run.species[s].solve.spectrum;
    exponents_.push_back(
        boundary_exponent(problem_.equation, problem_.equation.species[s], spectrum ? (*spectrum)[0] : 1));
  }
}

double Estimator::squared_cell_size(const Space& space) const {
  return std::pow(static_cast<double>(space.n_cells()), -2.0 / problem_.domain.traits().dimension);
}

std::optional<Estimator::Comparison> Estimator::by_correction(const Space& space, const Solution& solution,
                                                              const Space& companion, SteadyProblem& solved) const {
  if (companion.cells().degree < space.cells().degree || space.has_layers() || !problem_.equation.inverts_power())
    return std::nullopt;
  double norm = 0;
  for (const SpeciesReport& species : solution.run.species) norm = std::hypot(norm, species.solution.l2);
  const double solver_error = solver_error_of(solution.run, 1);
  // These solves are cheap, so the first guess is a low one: the error of a smooth solution.
  const int degree = space.cells().degree;
  const double h_squared = squared_cell_size(space);
  double expected = cycles_ > 0 ? error_constant_ * h_squared * std::pow(0.5, degree)
                                : 2.5 * norm * std::pow(h_squared, (degree + 1) / 2.0) * std::pow(0.2, degree);
  const Embedding embedding(space, companion);
  const std::vector<Point> displacements =
      companion.cells().has_curved_nodes ? embedding.displacements() : std::vector<Point>();
  for (;;) {
    const double tolerance = std::max(0.1 * expected, least_tolerance * norm);
    Comparison result{{0, std::vector<Point>(space.cells().size())}, {}};
    for (std::size_t s = 0; s < solution.values.size(); ++s) {
      const auto correction = correct(solved.solved(s), companion, embedding, problem_.equation, tolerance);
      if (!correction) return std::nullopt;

      const Vector& u = solution.values[s];
      result.estimate.add(
          estimate_from_nodes(space, u, companion, correction->values, correction->volumes, displacements));
      add_scaled(result.companion_values.emplace_back(embedding(u)), 1, correction->values);
    }
    expected = result.estimate.total;
    if (!(solver_error <= 0.3 * expected)) return std::nullopt;
    if (tolerance <= 0.3 * expected || tolerance <= least_tolerance * norm) return result;
  }
}

Estimator::Comparison Estimator::by_second_solve(const Space& space, const Solution& solution,
                                                 const Space& companion) const {
  Log silent(false);
  SteadyProblem second(problem_, companion, problem_.numerics.with_default_method(problem_.numerics.tolerance), silent);
  if (!problem_.equation.species[0].function) second.borrow_spectra(solution.run);  // it may be steep below λ1
  const double scale = second.error_scale(solution.run);
  // A guess that is too high costs a second solve, so it counts on an error that falls like h².
  const double h_squared = squared_cell_size(space);
  double expected = cycles_ > 0 ? error_constant_ * h_squared : std::min(1e-3, 10 * h_squared) * scale;
  // An hp study has set the solver's tolerance by its forecast, and the companion need be no more exact than u.
  const bool is_foretold = companion.cells().degree < space.cells().degree && cycles_ > 0;
  const double enough = is_foretold ? std::max(1.5 * problem_.numerics.tolerance, least_tolerance) : least_tolerance;
  if (is_foretold) expected = std::min(expected, 0.999 * enough * scale / 0.15);
  for (;;) {
    const double tolerance =
        scale > 0 ? std::clamp(0.15 * expected / scale, least_tolerance, loosest_tolerance) : loosest_tolerance;
    second.set_tolerance(tolerance);
    Solution other = second.solve();
    ErrorEstimate estimate =
        compare_degrees(problem_.domain, exponents_, space, solution.values, companion, other.values);
    expected = estimate.total;
    // The promise holds for the worst data, and the solver's true error lies well below it.
    if (tolerance * scale <= 0.5 * estimate.total || tolerance <= enough)
      return {std::move(estimate), std::move(other.values)};
  }
}

/// Where a jump cuts through a cell, both degrees may miss alike by chance. Halving gains a factor of 4 there at best.
void Estimator::discount_luck_in_cut_cells(const Space& space, ErrorEstimate& estimate) {
  const std::vector<char>& is_cut = estimate.is_cut = cut_cells(space.cells(), space.nodes().points, problem_.equation);
  double squares = 0;
  for (std::size_t c = 0; c < is_cut.size(); ++c) squares += is_cut[c] != 0 ? dot(estimate.shares[c], {1, 1, 1}) : 0;
  squares = space.comm().sum(squares);
  const double least = std::exchange(squares_in_cut_cells_, squares) / 16;
  if (squares > 0 && squares < least) estimate.raise_to(std::sqrt(estimate.total * estimate.total + least - squares));
}

ErrorEstimate Estimator::operator()(const Space& space, const Solution& solution,
                                    std::unique_ptr<SteadyProblem> solved) {
  find_exponents(solution.run);
  const std::unique_ptr<Space> companion = problem_.domain.companion_space();
  std::optional<Comparison> comparison = by_correction(space, solution, *companion, *solved);
  solved.reset();
  if (!comparison) comparison = by_second_solve(space, solution, *companion);
  ErrorEstimate& estimate = comparison->estimate;
  error_constant_ = estimate.total / squared_cell_size(space);
  estimate.correct(calibration_.correction(space, solution.values, *companion, comparison->companion_values, estimate,
                                           0, estimate.total));
  return complete(space, std::move(estimate), solver_error_of(solution.run, 0));
}

ErrorEstimate Estimator::operator()(const Space& space, const Solution& solution, const Escort& escort) {
  find_exponents(solution.run);
  ErrorEstimate estimate = escort.estimate();
  if (!estimate.history.first_lost()) {
    const double factor = calibration_.correction(space, solution.values, escort.companion(), escort.companion_values(),
                                                  escort.last(), estimate.history.times.back().of_time, estimate.total);
    // It is found at the end, where u may have all but faded.
    if (escort.last().total > 0) estimate.correct(std::max(factor * escort.last().total / estimate.total, 1.0));
  }
  return complete(space, std::move(estimate), 0);
}

ErrorEstimate Estimator::complete(const Space& space, ErrorEstimate estimate, double solver_error) {
  if (problem_.domain.is_hp()) {
    discount_luck_in_cut_cells(space, estimate);
    // Its companion says nothing of how well u itself was solved for.
    estimate.raise_to(std::hypot(estimate.total, solver_error));
    if (varies_inside(problem_.equation)) estimate.margin = margin_for_varying_data;
  }
  if (problem_.domain.moves() && least_time_order(problem_.equation.species) < 1)
    estimate.margin = margin_for_carried_memory;
  estimate.exponent = std::min(*std::min_element(exponents_.begin(), exponents_.end()), 1.0);
  std::tie(total_, margin_, history_) = std::tie(estimate.total, estimate.margin, estimate.history);
  ++cycles_;
  return estimate;
}

std::optional<double> Estimator::first_time_above(double tolerance) const {
  for (const auto& [t, of_space, of_time] : history_.times)
    if (!(margin_ * calibration_.doubt() * of_space + ErrorHistory::margin_in_time * of_time <= tolerance)) return t;
  return std::nullopt;
}

}  // namespace specfrac
