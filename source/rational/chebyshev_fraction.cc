// Places the shifts, and finds the partial fractions of Z from exp(iΘ) = Π (1 + i a τ)/(1 − i a τ).

#include "rational/chebyshev_fraction.h"

#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>

namespace specfrac {

ChebyshevFraction::ChebyshevFraction(double low, double high, double tolerance)
    : low_(low), high_(std::max(high, (1 + 1e-6) * low)) {
  const double most_gain = std::clamp(tolerance / 2e-15, 20.0, 2000.0);
  int count = most_shifts;
  do place_shifts(count);
  while (std::abs(fractions_.c0) > most_gain && --count > 0);
}

void ChebyshevFraction::place_shifts(int count) {
  using Real = long double;
  // Zolotarev's shifts are low · sc²((i + ½)K/k), and mirror images of each other. For a wide interval, sc is sinh.
  const double quarter_period = std::log(4 * std::sqrt(high_ / low_));
  fractions_.terms.assign(count, {});
  slopes_.assign(count, 0);
  for (int i = 0; i < count; ++i) {
    const int mirror = count - 1 - i;
    const double factor = std::pow(std::sinh((std::min(i, mirror) + 0.5) * quarter_period / count), 2);
    const double shift = i == mirror ? std::sqrt(low_) * std::sqrt(high_) : i < mirror ? low_ * factor : high_ / factor;
    fractions_.terms[i].shift = shift;
    slopes_[i] = std::sqrt((Real{high_} + shift) / (Real{low_} + shift));
  }
  Real at_infinity = 1;
  for (int i = 0; i < count; ++i) {
    const Real shift = fractions_.terms[i].shift;
    Real residue = 2 * (low_ + shift) * (high_ + shift) / (Real{high_} - low_);
    for (int other = 0; other < count; ++other)
      if (other != i) residue *= (slopes_[i] + slopes_[other]) / (slopes_[i] - slopes_[other]);
    fractions_.terms[i].coefficient = static_cast<double>(residue);
    at_infinity *= (1 + slopes_[i]) / (1 - slopes_[i]);
  }
  fractions_.c0 = static_cast<double>((at_infinity + 1 / at_infinity) / 2);
}

const std::vector<double>& ChebyshevFraction::points(int count) const {
  std::vector<double>& points = points_[count];
  if (!points.empty()) return points;
  constexpr double widest = 400;  // of ln τ
  double log_tau = -std::log(static_cast<double>(slopes_[0]) * count);
  for (int j = 0; j < size() * count; ++j) {
    const auto misfit = [&](double y) {
      long double angle = -(j + 0.5L) * std::acos(-1.0L) / count;
      long double slope = 0;
      const long double tau = std::exp(y);
      for (const long double a : slopes_) {
        angle += 2 * std::atan(a * tau);
        slope += 2 / (a * tau + 1 / (a * tau));
      }
      return std::pair<double, double>(angle, slope);
    };
    log_tau = boost::math::tools::newton_raphson_iterate(misfit, log_tau, -widest, widest, 40);
    const double squared = std::exp(2 * log_tau);
    points.push_back(low_ + (high_ - low_) * (squared / (1 + squared)));
  }
  return points;
}

}  // namespace specfrac
