// Takes c_k = (2/n) Σ f(x_j) cos(k θ_j) at the n Chebyshev points x_j = cos θ_j, and sums the series by the recurrence
// T_(k+1) = 2x T_k − T_(k−1).

#include "operators/chebyshev_series.h"

#include <cmath>
#include <utility>

#include "specfrac/base/error.h"

namespace specfrac {

ChebyshevSeries::ChebyshevSeries(const std::function<long double(long double)>& f, double low, double high,
                                 double tolerance)
    : centre_((low + high) / 2), radius_((high - low) / 2) {
  const long double pi = std::acos(-1.0L);
  for (int points = 64; points <= 4096; points *= 4) {
    std::vector<long double> cosines(std::size_t{4} * points);  // of a whole turn
    for (int k = 0; k < 4 * points; ++k) cosines[k] = std::cos(pi * k / (2 * points));
    std::vector<long double> sums(points, 0);
    for (int j = 0; j < points; ++j) {
      const long double value = 2 * f(centre_ + radius_ * cosines[2 * j + 1]) / points;
      for (int k = 0; k < points; ++k) sums[k] += value * cosines[k * (2 * j + 1) % (4 * points)];
    }
    sums[0] /= 2;
    coefficients_.assign(sums.begin(), sums.end());
    for (error_ = 0; degree() > 0 && error_ + std::abs(coefficients_.back()) <= tolerance; coefficients_.pop_back())
      error_ += std::abs(coefficients_.back());
    if (2 * degree() < points) return;  // the dropped half shows that the series has converged
  }
  throw ComputationError("the tolerance is out of reach for so large an exponent; raise Method/Tolerance");
}

double ChebyshevSeries::sensitivity() const {
  double total = 0;
  for (int k = 1; k <= degree(); ++k) total += std::abs(coefficients_[k]) * k * k;
  return total / radius_;
}

double ChebyshevSeries::operator()(double w) const {
  const double x = (w - centre_) / radius_;
  double next = 0;
  double later = 0;
  for (int k = degree(); k > 0; --k) later = std::exchange(next, coefficients_[k] + 2 * x * next - later);  // Clenshaw
  return coefficients_[0] + x * next - later;
}

Vector ChebyshevSeries::apply(const LinearMap& w, const Vector& x, const std::function<void(Vector&)>& project) const {
  Vector result = scaled(coefficients_[0], x);
  Vector previous(x.size(), 0);
  Vector current = x;
  for (int k = 1; k <= degree(); ++k) {
    Vector next = w(current);
    const double factor = (k == 1 ? 1 : 2) / radius_;
    for (std::size_t i = 0; i < x.size(); ++i) next[i] = factor * (next[i] - centre_ * current[i]) - previous[i];
    project(next);
    add_scaled(result, coefficients_[k], next);
    previous = std::move(current);
    current = std::move(next);
  }
  return result;
}

}  // namespace specfrac
