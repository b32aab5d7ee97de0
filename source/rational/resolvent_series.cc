// Z takes each value ζ at k points, where g = c + Σ R_i(ζ)/(z + s_i) fixes the k numbers R_i(ζ). Their Chebyshev series
// in ζ have the coefficients c_mi.

#include "rational/resolvent_series.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "rational/array_function.h"

namespace specfrac {
namespace {

using Real = long double;

constexpr int most_points = 512;  // three quarters of them may become batches

}  // namespace

double greatest_magnitude(const ScalarFunction& g, double low, double high, int points) {
  std::vector<double> z(points + 1, high);
  for (int j = 0; j < points; ++j) z[j] = low * std::pow(high / low, static_cast<double>(j) / points);
  double greatest = 0;
  for (const double value : values_at(g, std::move(z)))
    greatest = std::isfinite(value) ? std::max(greatest, std::abs(value)) : HUGE_VAL;
  return greatest;
}

ResolventSeries::ResolventSeries(const ChebyshevFraction& base, const ScalarFunction& g, double tolerance, int checks)
    : z_(base.fractions()) {
  // The fractions vanish at infinity. A small constant is left to them, as it may cost a solve with M.
  const double greatest = greatest_magnitude(g, base.low(), base.high());
  if (const double last = g(base.high()); std::abs(last) > 0.1 * greatest) constant_ = last;
  double earlier_error = HUGE_VAL;
  for (int count = 16;; count *= 2) {
    interpolate(base, g, count);
    int per_half_wave = 4 * count;
    while (per_half_wave * base.size() < checks) per_half_wave *= 2;
    measure(base, g, per_half_wave);
    const double least = errors_[batches_for(0)];
    const bool is_rounding = least < 1e-11 * greatest && least > earlier_error / 2;
    if (least <= tolerance || std::isinf(least) || is_rounding || count == most_points) return;
    earlier_error = least;
  }
}

void ResolventSeries::interpolate(const ChebyshevFraction& base, const ScalarFunction& g, int count) {
  constexpr int most = ChebyshevFraction::most_shifts;
  const int k = base.size();
  const std::vector<double>& points = base.points(count);
  const std::vector<double> samples = values_at(g, points);
  Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, 0, most, most> cauchy(k, k);
  Eigen::Matrix<Real, Eigen::Dynamic, 1, 0, most> values(k);
  std::vector<std::array<Real, most>> sums(3 * count / 4);
  for (int p = 0; p < count; ++p) {
    for (int j = 0; j < k; ++j) {
      const int point = j * count + (j % 2 == 0 ? p : count - 1 - p);
      const double z = points[point];
      values[j] = Real{samples[point]} - constant_;
      for (int i = 0; i < k; ++i) cauchy(j, i) = (Real{base.low()} + z_.terms[i].shift) / (Real{z} + z_.terms[i].shift);
    }
    values = cauchy.partialPivLu().solve(values).eval();
    const Real zeta = std::cos((p + 0.5L) * std::acos(-1.0L) / count);
    Real chebyshev = 1;
    Real before = zeta;
    for (auto& sum : sums) {
      for (int i = 0; i < k; ++i) sum[i] += chebyshev * values[i];
      before = std::exchange(chebyshev, 2 * zeta * chebyshev - before);
    }
  }
  coefficients_.assign(sums.size(), {});
  for (std::size_t m = 0; m < sums.size(); ++m)
    for (int i = 0; i < k; ++i)
      coefficients_[m][i] =
          static_cast<double>(sums[m][i] * (m == 0 ? 1 : 2) / count * (base.low() + z_.terms[i].shift));
}

void ResolventSeries::measure(const ChebyshevFraction& base, const ScalarFunction& g, int count) {
  constexpr double margin = 1.05;  // for what lies between the points
  std::vector<double> points = base.points(count);
  points.insert(points.begin(), base.low());
  points.push_back(base.high());
  sizes_.assign(coefficients_.size(), 0);
  errors_.assign(coefficients_.size() + 1, 0);
  std::vector<double> worst_points(errors_.size(), base.low());
  const std::vector<double> samples = values_at(g, points);
  for (std::size_t point = 0; point < points.size(); ++point) {
    const double z = points[point];
    Real rest = Real{samples[point]} - constant_;
    if (!std::isfinite(rest)) {
      errors_.assign(errors_.size(), HUGE_VAL);
      worst_point_ = z;
      return;
    }
    std::array<Real, ChebyshevFraction::most_shifts> resolvents{};
    for (std::size_t i = 0; i < z_.size(); ++i) resolvents[i] = 1 / (Real{z} + z_.terms[i].shift);
    const Real zeta = z_(z);
    Real chebyshev = 1;
    Real before = zeta;
    for (std::size_t m = 0;; ++m) {
      if (const double error = std::isfinite(rest) ? margin * std::abs(static_cast<double>(rest)) : HUGE_VAL;
          error > errors_[m]) {
        errors_[m] = error;
        worst_points[m] = z;
      }
      if (m == coefficients_.size()) break;
      Real factor = 0;
      for (std::size_t i = 0; i < z_.size(); ++i) factor += coefficients_[m][i] * resolvents[i];
      sizes_[m] = std::max(sizes_[m], margin * std::abs(static_cast<double>(factor)));
      rest -= chebyshev * factor;
      before = std::exchange(chebyshev, 2 * zeta * chebyshev - before);
    }
  }
  worst_point_ = worst_points[batches_for(0)];
}

int ResolventSeries::batches_for(double tolerance) const {
  // At the level of rounding, further batches gain by chance only.
  tolerance = std::max(tolerance, 1.5 * *std::min_element(errors_.begin(), errors_.end()));
  const auto meets = [&](double error) { return error <= tolerance; };
  return static_cast<int>(std::find_if(errors_.begin(), errors_.end(), meets) - errors_.begin());
}

/// An error d in Z v_m adds 2 U_(l−m−1)(Z) d to each later v_l = T_l(Z) f, and |U_n| ≤ n + 1.
std::vector<PerShift> ResolventSeries::error_weights(int batches) const {
  std::vector<PerShift> weights(batches);
  for (int m = 0; m < batches; ++m) {
    double later = 0;
    for (int l = m + 1; l < batches; ++l) later += (m == 0 ? 1 : 2) * (l - m) * sizes_[l];
    for (std::size_t i = 0; i < z_.size(); ++i)
      weights[m][i] = std::abs(coefficients_[m][i]) + later * std::abs(z_.terms[i].coefficient);
  }
  return weights;
}

}  // namespace specfrac
