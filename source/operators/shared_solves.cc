// Fits each function anew, and solves only when the stored batches are too few or not exact enough for it.

#include "operators/shared_solves.h"

#include <cmath>

#include "base/memory.h"

namespace specfrac {
namespace {

constexpr std::size_t most_loads = 2;
constexpr int most_batches = 24;
/// Relative to max |g|. Below it, the rounding in Z's terms takes too much of the tolerance.
constexpr double least_tolerance = 1e-12;
constexpr double margin_per_rebuild = 50;

}  // namespace

Outcome SharedSolves::outcome_for(const Basis& basis, const std::vector<PerShift>& weights) {
  if (weights.size() > basis.batches.size()) return {0, HUGE_VAL, 0};
  Outcome total;
  for (std::size_t m = 0; m < weights.size(); ++m) {
    double ratio = 0;
    for (std::size_t i = 0; i < weights[m].size(); ++i)
      if (weights[m][i] > 0) ratio = std::max(ratio, weights[m][i] / basis.weights[m][i]);
    total.add({0, ratio * basis.outcomes[m].error, ratio * basis.outcomes[m].rounding});
  }
  return total;
}

Vector SharedSolves::decompose(Vector& load) const {
  const Pencil& pencil = a_.pencil();
  Vector coordinates(bases_.size(), 0);
  for (int pass = 0; pass < 2; ++pass) {  // the second removes the rounding of the first
    for (std::size_t b = 0; b < bases_.size(); ++b) {
      const double share = dot(pencil.comm(), bases_[b].load, pencil.over_mass_diagonal(load));
      add_scaled(load, -share, bases_[b].load);
      coordinates[b] += share;
    }
  }
  return coordinates;
}

bool SharedSolves::rebuild(Basis& basis, const ResolventSeries& series, double tolerance, double greatest) {
  basis.margin *= margin_per_rebuild;
  const double aim = std::min(tolerance, std::max(tolerance / basis.margin, 0.02 * least_tolerance * greatest));
  std::vector<PerShift> weights = series.error_weights(std::min(series.batches_for(aim), most_batches));
  const Terms& terms = base_->fractions().terms;
  for (PerShift& batch : weights) {  // the next function may not spare the shifts that this one does
    double heaviest = 0;
    for (std::size_t i = 0; i < terms.size(); ++i)
      heaviest = std::max(heaviest, batch[i] / (base_->low() + terms[i].shift));
    for (std::size_t i = 0; i < terms.size(); ++i)
      batch[i] = std::max(batch[i], 0.1 * heaviest * (base_->low() + terms[i].shift));
  }
  raise_weights(basis.weights, weights, 1 / (aim * basis.norm));
  basis.batches.clear();
  const double bytes = static_cast<double>(basis.weights.size() * basis.load.size() * sizeof(PerShift));
  if (!memory_shortage(a_.pencil().comm(), 2 * bytes).empty()) return false;
  std::vector<BatchSolutions> batches;
  basis.outcomes = solve_batches(a_, *base_, basis.load, basis.weights, 1, [&](int, BatchSolutions& solutions) {
    batches.push_back({solutions.width, std::move(solutions.lanes)});
  });
  basis.batches = std::move(batches);
  return true;
}

std::optional<Bounded> SharedSolves::apply(const ScalarFunction& g, const Vector& load, double tolerance) {
  const Pencil& pencil = a_.pencil();
  const Spectrum& spectrum = a_.spectrum();
  const double greatest = greatest_magnitude(g, spectrum.low, spectrum.high);
  if (!(tolerance >= least_tolerance * greatest && greatest > 0) || a_.varies_rounding()) return std::nullopt;
  if (!base_ || base_->low() != spectrum.low) {
    base_.emplace(spectrum.low, spectrum.high, tolerance / greatest / margin_per_rebuild);
    bases_.clear();
  }

  Vector rest = load;
  const std::optional<EllipticOperator::LoadSize> size = a_.prepare_load(rest);
  if (!size) return Bounded{Vector(load.size(), 0)};
  Vector coordinates = decompose(rest);
  const double rest_norm = pencil.diagonal_norm(rest);
  double neglected = greatest * rest_norm / std::sqrt(spectrum.mass_floor);
  const bool is_new = neglected > 0.1 * tolerance * size->least;
  if (is_new && bases_.size() == most_loads) return std::nullopt;
  // It is fitted more closely than this call needs, for the margin of a rebuild.
  const ResolventSeries series(*base_, g, std::max(1e-4 * tolerance, 0.02 * least_tolerance * greatest));
  if (is_new) {
    rest = scaled(1 / rest_norm, std::move(rest));
    const double norm = pencil.load_norm_bounds(rest, spectrum.mass_floor).second;
    bases_.push_back({std::move(rest), norm});
    coordinates.push_back(rest_norm);
    neglected = 0;
  }

  double spread = 0;
  for (std::size_t b = 0; b < bases_.size(); ++b) spread += std::abs(coordinates[b]) * bases_[b].norm;
  const double share = 0.44 * tolerance * size->least / spread;  // of the series, and of the solves
  const int batches = series.batches_for(share);
  if (batches > most_batches || !(series.error(batches) <= share)) return std::nullopt;
  const std::vector<PerShift> weights = series.error_weights(batches);

  Bounded u{Vector(load.size(), 0), neglected + series.error(batches) * size->most, 0, size->unit * size->most};
  for (std::size_t b = 0; b < bases_.size(); ++b) {
    Basis& basis = bases_[b];
    if (!(outcome_for(basis, weights).error <= share * basis.norm) && !rebuild(basis, series, share, greatest))
      return std::nullopt;
    const Outcome outcome = outcome_for(basis, weights);
    u.error += std::abs(coordinates[b]) * outcome.error;
    u.rounding += std::abs(coordinates[b]) * (outcome.rounding + residual_rounding * greatest * basis.norm);
    if (series.constant() != 0) {
      if (pencil.comm().total(basis.function.size()) == 0) basis.function = pencil.solve_mass(basis.load);
      add_scaled(u.values, size->unit * coordinates[b] * series.constant(), basis.function);
    }
    for (int m = 0; m < batches; ++m) {
      PerShift coefficients = series.coefficients(m);
      for (double& coefficient : coefficients) coefficient *= size->unit * coordinates[b];
      basis.batches[m].add_to(u.values, coefficients, 0, load.size());
    }
  }
  a_.null_space().remove_from_function(u.values);
  u.error *= size->unit;
  u.rounding *= size->unit;
  return u;
}

}  // namespace specfrac
