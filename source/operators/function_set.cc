// Multiplies amplitudes where there is an eigenbasis, and elsewhere sums resolvent series on common batches, or
// polynomials on common products.

#include "operators/function_set.h"

#include <cmath>

#include "operators/shared_solves.h"
#include "rational/array_function.h"

namespace specfrac {
namespace {

/// The share of a tolerance that the series may take. The solves get the rest.
constexpr double series_share = 0.6;
/// So many products with S take about as long as a batch of solves.
constexpr int products_per_batch = 60;

double on_null_space(const ScalarFunction& g) {
  const double value = g(0);
  return std::isfinite(value) ? value : 0;
}

}  // namespace

FunctionSet::FunctionSet(EllipticOperator& a, const MethodChoice& method, std::vector<ScalarFunction> functions,
                         Vector tolerances, int checks)
    : a_(a), functions_(std::move(functions)), tolerances_(std::move(tolerances)), modes_(a.modes(method)) {
  if (modes_ != nullptr) {
    const Vector eigenvalues = modes_->eigenvalues();
    for (const ScalarFunction& g : functions_) {
      Vector& values = multipliers_.emplace_back(values_at(g, eigenvalues));
      for (std::size_t j = 0; j < values.size(); ++j)
        if (eigenvalues[j] == 0) values[j] = on_null_space(g);
    }
    return;
  }
  const Spectrum& spectrum = a.spectrum();
  double relative = 1;
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    greatest_.push_back(greatest_magnitude(functions_[k], spectrum.low, spectrum.high));
    if (greatest_[k] > 0) relative = std::min(relative, tolerances_[k] / greatest_[k]);
  }
  base_.emplace(spectrum.low, spectrum.high, relative);
  for (std::size_t k = 0; k < functions_.size(); ++k)
    series_.emplace_back(*base_, functions_[k], series_share * tolerances_[k], checks);
}

std::optional<FunctionSet::Defect> FunctionSet::defect(std::size_t function) const {
  if (modes_ == nullptr) {
    const ResolventSeries& series = series_[function];
    const double error = series.error(series.batches_for(0));
    if (error <= 0.9 * tolerances_[function]) return std::nullopt;
    return Defect{series.worst_point(), error};
  }
  const Vector& values = multipliers_[function];
  const Communicator& comm = a_.pencil().comm();
  if (std::isfinite(largest_magnitude(comm, values))) return std::nullopt;
  const Vector eigenvalues = modes_->eigenvalues();
  double least = HUGE_VAL;
  for (std::size_t j = 0; j < values.size(); ++j)
    if (!std::isfinite(values[j])) least = std::min(least, eigenvalues[j]);
  return Defect{comm.min(least), HUGE_VAL};
}

int FunctionSet::batches(std::size_t function) const {
  return series_[function].batches_for(series_share * tolerances_[function]);
}

double FunctionSet::maximum(std::size_t function) const {
  const double at_zero = a_.null_space().dimension() > 0 ? std::abs(on_null_space(functions_[function])) : 0;
  return std::max({greatest(function), at_zero, negligible});
}

Effort FunctionSet::effort() const {
  Effort most;
  for (std::size_t k = 0; k < series_.size(); ++k)
    most = {base_->size(), std::max(most.solves, base_->size() * batches(k)),
            std::max(most.rational_error, series_error(k) / maximum(k))};
  return most;
}

double FunctionSet::greatest(std::size_t function) const {
  return modes_ != nullptr ? largest_magnitude(a_.pencil().comm(), multipliers_[function]) : greatest_[function];
}

void FunctionSet::add_from_sum(const Vector& sum, const std::vector<Target>& targets) const {
  for (const Target& target : targets) {
    target.sum->resize(sum.size());
    add_product(*target.sum, multipliers_[target.function], sum);
  }
}

std::vector<Bounded> FunctionSet::add(const Vector& load, const std::vector<Target>& targets) {
  if (modes_ != nullptr) {
    add_from_sum(modes_->analyse(load), targets);
    return std::vector<Bounded>(targets.size());
  }
  std::optional<std::vector<Bounded>> parts = by_shared_solves(load, targets);
  double unit = 1;
  if (!parts) {
    Vector prepared = load;
    const std::optional<EllipticOperator::LoadSize> size = a_.prepare_load(prepared);
    parts =
        size ? by_polynomials(prepared, *size, targets) : std::vector(targets.size(), Bounded{Vector(load.size(), 0)});
    if (!parts) parts = by_series(std::move(prepared), *size, targets);
    unit = size ? size->unit : 1;
  }
  const Vector mean = a_.null_space().dimension() > 0 ? a_.null_space().mean_of_load(load) : Vector();
  for (std::size_t t = 0; t < targets.size(); ++t) {
    Bounded& part = (*parts)[t];
    Vector& sum = *targets[t].sum;
    sum.resize(load.size());
    a_.null_space().remove_from_function(part.values);
    add_scaled(sum, unit, part.values);
    if (!mean.empty()) add_scaled(sum, on_null_space(functions_[targets[t].function]), mean);
    part = {{}, unit * part.error, unit * part.rounding, unit * part.data_norm};
  }
  return std::move(*parts);
}

std::optional<std::vector<Bounded>> FunctionSet::by_shared_solves(const Vector& load,
                                                                  const std::vector<Target>& targets) {
  if (a_.shared_solves() == nullptr) return std::nullopt;
  std::vector<Bounded> parts;
  for (const Target& target : targets) {
    std::optional<Bounded> part =
        a_.shared_solves()->apply(functions_[target.function], load, tolerances_[target.function]);
    if (!part) return std::nullopt;
    parts.push_back(std::move(*part));
  }
  return parts;
}

double FunctionSet::tolerance_of(const Target& target, const EllipticOperator::LoadSize& size) const {
  return std::max(tolerances_[target.function] * size.least, target.tolerance / size.unit);
}

std::vector<Bounded> FunctionSet::by_series(Vector load, const EllipticOperator::LoadSize& size,
                                            const std::vector<Target>& targets) {
  // Each target's weights are scaled so that the solves may leave it an error of 1.
  const std::size_t n = load.size();
  std::vector<Bounded> parts;
  std::vector<int> lengths;
  Vector allowances;
  std::vector<PerShift> weights;
  std::optional<Vector> function;
  for (const Target& target : targets) {
    const ResolventSeries& series = series_[target.function];
    const double tolerance = tolerance_of(target, size);
    const int batches = lengths.emplace_back(series.batches_for(series_share * tolerance / size.most));
    const double error = series.error(batches) * size.most;
    allowances.push_back(std::max(tolerance - error, 0.1 * error));
    if (batches > 0) raise_weights(weights, series.error_weights(batches), 1 / allowances.back());
    if (series.constant() != 0 && !function) function = a_.pencil().solve_mass(load);
    parts.push_back({series.constant() != 0 ? scaled(series.constant(), *function) : Vector(n, 0), error,
                     residual_rounding * greatest_[target.function] * size.most, size.most});
  }
  const auto add_batch = [&](int m, BatchSolutions& solutions) {
    constexpr std::size_t block = 512;  // which stays in the cache for all targets
    for (std::size_t first = 0; first < n; first += block)
      for (std::size_t t = 0; t < targets.size(); ++t)
        if (m < lengths[t])
          solutions.add_to(parts[t].values, series_[targets[t].function].coefficients(m), first,
                           std::min(first + block, n));
  };
  const std::vector<Outcome> outcomes = solve_batches(a_, *base_, std::move(load), weights, 1, add_batch);
  for (std::size_t t = 0; t < targets.size(); ++t) {
    for (int m = 0; m < lengths[t]; ++m) {
      parts[t].error += allowances[t] * outcomes[m].error;
      parts[t].rounding += allowances[t] * outcomes[m].rounding;
    }
  }
  return parts;
}

void FunctionSet::allow_polynomials() {
  if (modes_ != nullptr || a_.pencil().sparse_mass || !a_.favours_series()) return;
  for (const ScalarFunction& g : functions_) polynomials_.emplace_back(g, base_->low(), base_->high());
}

std::optional<std::vector<Bounded>> FunctionSet::by_polynomials(const Vector& load,
                                                                const EllipticOperator::LoadSize& size,
                                                                const std::vector<Target>& targets) {
  if (polynomials_.empty()) return std::nullopt;
  std::vector<int> degrees;
  int batches = 0;
  for (const Target& target : targets) {
    const double tolerance = tolerance_of(target, size) / size.most;
    const std::optional<int> degree = polynomials_[target.function].degree_for(0.9 * tolerance);
    if (!degree) return std::nullopt;
    degrees.push_back(*degree);
    batches = std::max(batches, series_[target.function].batches_for(series_share * tolerance));
  }
  const int highest = *std::max_element(degrees.begin(), degrees.end());
  if (highest > products_per_batch * batches) return std::nullopt;

  const Pencil& pencil = a_.pencil();
  const double radius = (base_->high() - base_->low()) / 2;
  const double centre = (base_->high() + base_->low()) / 2 / radius;
  const Vector scales = pencil.over_mass_diagonal(Vector(load.size(), 1 / radius));
  Vector current = pencil.over_mass_diagonal(load);
  Vector before(load.size(), 0);
  std::vector<Bounded> parts;
  for (std::size_t t = 0; t < targets.size(); ++t) {
    const PolynomialSeries& polynomial = polynomials_[targets[t].function];
    parts.push_back({scaled(polynomial.coefficient(0), current), polynomial.error(degrees[t]) * size.most,
                     residual_rounding * degrees[t] * greatest_[targets[t].function] * size.most, size.most});
  }
  for (int n = 1; n <= highest; ++n) {
    const Vector image = pencil.stiffness_times(current);
    const double factor = n == 1 ? 1 : 2;
    for (std::size_t i = 0; i < image.size(); ++i)
      before[i] = factor * (scales[i] * image[i] - centre * current[i]) - before[i];
    current.swap(before);
    for (std::size_t t = 0; t < targets.size(); ++t)
      if (n <= degrees[t]) add_scaled(parts[t].values, polynomials_[targets[t].function].coefficient(n), current);
  }
  return parts;
}

Vector FunctionSet::values_of(Vector sum) const {
  sum.resize(modes_ != nullptr ? multipliers_[0].size() : a_.pencil().n_owned());
  return modes_ != nullptr ? modes_->synthesise(std::move(sum)) : sum;
}

}  // namespace specfrac
