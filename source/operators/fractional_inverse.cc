// Shares the tolerance out between the method and the solves (survey §6.2, §6.3), and reduces α > 1 to α ≤ 1.

#include "operators/fractional_inverse.h"

#include "algebra/spectrum.h"
#include "base/text.h"
#include "operators/shared_solves.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// A sum of many fractions in double precision may get no closer than this to its function.
constexpr double rounding_of_fractions = 3e-14;

}  // namespace

FractionalInverse::FractionalInverse(EllipticOperator& a, const MethodChoice& method, double alpha, double q,
                                     double tolerance)
    : a_(a), alpha_(alpha), q_(q), is_exact_(!method.approximator), tolerance_(tolerance) {
  if (is_exact_) {
    a.uses_transform() ? void(a.spectrum()) : void(a.eigenbasis());
    return;
  }
  if (alpha == 1 && a.settings().kind->stops_on_residual && a.pencil().is_diffusion &&
      a.null_space().dimension() == 0 && !a.known_spectrum()) {
    // The ordinary solve. A relative residual keeps the promise whatever λ1 is, so no bounds are sought.
    is_ordinary_ = true;
    approximation_.fractions = {0, {{1, q}}};
    const Spectrum bounds = upper_spectrum(a.pencil());
    highest_ = bounds.high;
    stages_ = {{approximation_.fractions, tolerance_ / (bounds.low + q)}};
    return;
  }

  const double delta = method.approximator->delta();
  if (delta > 0) a.ask_for_sharp_spectrum();
  const Spectrum& spectrum = a.spectrum();
  if (delta > spectrum.first_above)
    throw InputError(cat("Method/Delta = ", delta, ": it must not exceed the least eigenvalue, which is below ",
                         spectrum.first_above, "; lower it or leave it out"));
  size_ = function(spectrum.first_above);
  if (!(size_ > 1e-290 && size_ < 1e290))
    throw InputError(
        cat("Equation/Alpha = ", alpha, ": the operator's power is beyond double precision; rescale the problem"));
  const Approximator approximator = method.approximator->forgiving(rounding_of_fractions);
  if (alpha <= 1) {
    approximate(approximator, alpha, q, tolerance_ * size_);
    rational_error_ = approximation_.error;
  } else if (q == 0) {
    split_off_whole_powers(approximator, tolerance_ * size_);
  } else {
    compose(approximator, tolerance_ * size_);
  }
  rational_error_ /= size_;
}

void FractionalInverse::approximate(const Approximator& approximator, double alpha, double q, double tolerance) {
  const Spectrum& spectrum = a_.spectrum();
  const double low = spectrum.low;
  tolerance = std::max(tolerance, least_tolerance / (std::pow(low, alpha) + q));
  method_tolerance_ = tolerance / 2;
  approximation_ = approximator(alpha, q, low, spectrum.high, method_tolerance_);
  const double rest = tolerance - std::min(approximation_.error, method_tolerance_);
  const PartialFractions& r = approximation_.fractions;
  solves_budget_ = rest;

  // Relative to its greatest value, each factor's error adds to that of the product.
  for (const PartialFractions& factor : approximation_.factors)
    stages_.push_back({factor, rest * static_cast<double>(factor(low) / r(low) / approximation_.factors.size())});
  if (!stages_.empty()) return;

  // Zolotarev's number of terms, ln(16κ) ln(4/ε)/(2π²), is enough for any such sum, so one that is no longer gains
  // little.
  const double kappa = spectrum.high / low;
  const double enough =
      std::log(16 * kappa) * std::log(4 * static_cast<double>(r(low)) / tolerance) / (2 * M_PI * M_PI);
  if (a_.settings().kind->takes_shortened_sums && a_.settings().shortens &&
      static_cast<double>(r.size()) > std::max(enough + 1, 8.0)) {
    shortening_error_ = solves_budget_ = rest / 2;
    stages_ = {{shortened(r.rescaled(1 / low, 1), kappa, rest / 2).rescaled(low, 1), rest / 2}};
  } else {
    stages_ = {{r, rest}};
  }
}

/// z^-α = z^-m · z^-(α−m) with m = ⌈α⌉ − 1. The relative errors of the m + 1 factors add up.
void FractionalInverse::split_off_whole_powers(const Approximator& approximator, double tolerance) {
  const double low = a_.spectrum().low;
  const double whole = std::ceil(alpha_) - 1;
  const double relative = std::max(tolerance * std::pow(low, alpha_) / (whole + 1), least_tolerance);
  approximate(approximator, alpha_ - whole, 0, relative * std::pow(low, whole - alpha_));
  rational_error_ = approximation_.error / std::pow(low, whole);
  shortening_error_ /= std::pow(low, whole);
  solves_budget_ = solves_budget_ / std::pow(low, whole) + whole * relative * std::pow(low, -alpha_);

  // r(z)/z = r(0)/z − Σ (c_i/s_i)/(z + s_i) takes one batch in place of two, if it does not cancel too many digits.
  Stage& first = stages_[0];
  const auto at_zero = static_cast<double>(first.fractions(0));
  const bool merges = 1e-13 * at_zero < first.tolerance;
  if (merges) {
    first = {{0, first.fractions.terms}, first.tolerance / low};
    for (auto& term : first.fractions.terms) term.coefficient /= -term.shift;
    first.fractions.terms.insert(first.fractions.terms.begin(), {at_zero, 0});
  }
  stages_.insert(stages_.end(), static_cast<std::size_t>(whole) - (merges ? 1 : 0), {{0, {{1, 0}}}, relative / low});
}

void FractionalInverse::compose(const Approximator& approximator, double tolerance) {
  // 1/(z^α + q) has complex poles. But with n = ⌈α⌉ and w = 1/(z^(α/n) + q^(1/n)), it is the smooth function
  // wⁿ/((1 − q^(1/n) w)ⁿ + q wⁿ) of w, and w is a function that the methods can give.
  const Spectrum& spectrum = a_.spectrum();
  const double n = std::ceil(alpha_);
  const double root = std::pow(q_, 1 / n);
  const auto w = [&](double z) { return 1 / (std::pow(z, alpha_ / n) + root); };
  const auto outer = [&](long double value) { return 1 / (std::pow(1 / value - root, static_cast<int>(n)) + q_); };
  series_.emplace(outer, w(2 * spectrum.high), w(spectrum.low), tolerance / 4);
  if (series_->degree() > 0) approximate(approximator, alpha_ / n, root, 0.7 * tolerance / series_->sensitivity());
  rational_error_ = series_->error() + series_->sensitivity() * approximation_.error;
  shortening_error_ *= series_->sensitivity();
  solves_budget_ *= series_->sensitivity();
}

Vector FractionalInverse::apply_rational(const Vector& load, Shares& shares) const {
  Bounded u;
  for (const Stage& stage : stages_) {
    u = a_.apply(stage.fractions, &stage == stages_.data() ? load : a_.pencil().mass_times(u.values), stage.tolerance);
    if (!shares.data_norm) shares.data_norm = u.data_norm;
    if (u.data_norm == 0) continue;
    shares.error = std::max(shares.error, u.error / u.data_norm / stage.tolerance);
    shares.rounding = std::max(shares.rounding, u.rounding / u.data_norm / stage.tolerance);
  }
  return std::move(u.values);
}

double FractionalInverse::composite(double z) const {
  double product = 1;
  for (const Stage& stage : stages_) {
    double sum = stage.fractions.c0;
    for (const auto& [coefficient, shift] : stage.fractions.terms) sum += coefficient / (z + shift);
    product *= sum;
  }
  return series_ ? (*series_)(product) : product;
}

std::optional<Bounded> FractionalInverse::apply_composite(const Vector& load) const {
  const ScalarFunction g = [this](double z) { return composite(z); };
  if (series_ && a_.uses_transform()) {
    Bounded u = a_.apply_exactly(g, alpha_, load);
    u.rounding += residual_rounding * series_->sensitivity() *
                  static_cast<double>(approximation_.fractions(a_.spectrum().low)) * u.data_norm;
    return u;
  }
  if (a_.shared_solves() == nullptr || stages_.empty()) return std::nullopt;
  return a_.shared_solves()->apply(g, load, solves_budget_);
}

Effort FractionalInverse::effort() const {
  std::size_t count = 0;
  for (const Stage& stage : stages_) count += stage.fractions.size();
  return {static_cast<int>(approximation_.fractions.size()),
          static_cast<int>(count) * (series_ ? series_->degree() : 1), rational_error_};
}

/// ‖e‖ ≤ ‖r‖/(λ1 + q), and the rounding of the diagonal acts like a potential of 1e-16 λN.
Bounded FractionalInverse::solve_ordinary(const Vector& load) const {
  const Pencil& pencil = a_.pencil();
  Bounded u = a_.apply(stages_[0].fractions, load, stages_[0].tolerance);
  if (u.data_norm == 0) return u;
  const double lowest = std::max(q_, bound_by_solution(pencil, load, u.values));
  u.error = (tolerance_ * u.data_norm + 2e-16 * highest_ * pencil.norm(u.values)) / lowest;
  u.rounding = 0;
  return u;
}

Bounded FractionalInverse::operator()(const Vector& load) const {
  if (is_ordinary_) return solve_ordinary(load);
  const Pencil& pencil = a_.pencil();
  const NullSpace& null_space = a_.null_space();
  Bounded u;
  Shares shares;
  if (is_exact_) {
    u = a_.apply_exactly([&](double z) { return function(z); }, alpha_, load);
    shares.data_norm = u.data_norm;
  } else if (std::optional<Bounded> whole = apply_composite(load)) {
    u = std::move(*whole);
    shares.data_norm = u.data_norm;
  } else if (series_) {
    Vector f = pencil.solve_mass(load);
    shares.data_norm = pencil.norm(f);
    null_space.remove_from_function(f);
    const auto factor = [&](const Vector& v) { return apply_rational(pencil.mass_times(v), shares); };
    u.values = series_->apply(factor, f, [&](Vector& v) { null_space.remove_from_function(v); });
  } else {
    u.values = apply_rational(load, shares);
  }
  u.data_norm = shares.data_norm.value_or(0);
  u.error += (rational_error_ * size_ + shortening_error_ + shares.error * solves_budget_) * u.data_norm;
  u.rounding += shares.rounding * solves_budget_ * u.data_norm;
  return u;
}

}  // namespace specfrac
