// Interpolates at Chebyshev points. The series of z^α falls too slowly for its tail to bound the error, so that is
// measured.

#include "rational/polynomial_series.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace specfrac {
namespace {

/// Calls visit(n, values of T_n) for each degree.
template <typename Visit>
void for_each_degree(const std::vector<double>& x, const Visit& visit) {
  std::vector<double> current(x.size(), 1);
  std::vector<double> before = x;
  for (int n = 0; n <= PolynomialSeries::largest_degree; ++n) {
    visit(n, current);
    for (std::size_t j = 0; j < x.size(); ++j) before[j] = 2 * x[j] * current[j] - before[j];
    current.swap(before);
  }
}

}  // namespace

PolynomialSeries::PolynomialSeries(const ScalarFunction& g, double low, double high) {
  std::vector<double> x;
  std::vector<double> values;
  const auto sample = [&](double share) {
    x.push_back(2 * share - 1);
    values.push_back(g(low + (high - low) * share));
  };
  constexpr int points = 4 * largest_degree;
  for (int j = 0; j < points; ++j) sample(std::pow(std::sin((j + 0.5) * M_PI_2 / points), 2));
  for_each_degree(x, [&](int n, const std::vector<double>& chebyshev) {
    const long double sum = std::inner_product(values.begin(), values.end(), chebyshev.begin(), 0.0L);
    coefficients_.push_back(static_cast<double>(sum * (n == 0 ? 1 : 2) / points));
  });

  sample(0);
  sample(1);
  for (int k = 0; k < 16; ++k) sample(std::ldexp(1.0, -20 - 2 * k));
  for_each_degree(x, [&](int n, const std::vector<double>& chebyshev) {
    double error = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      values[j] -= coefficients_[n] * chebyshev[j];
      error = std::max(error, std::abs(values[j]));
    }
    errors_.push_back(1.1 * error);  // for what lies between the points
  });
}

std::optional<int> PolynomialSeries::degree_for(double tolerance) const {
  const auto found = std::find_if(errors_.begin(), errors_.end(), [&](double error) { return error <= tolerance; });
  return found == errors_.end() ? std::nullopt : std::optional(static_cast<int>(found - errors_.begin()));
}

}  // namespace specfrac
