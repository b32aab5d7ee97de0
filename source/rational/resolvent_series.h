// Any smooth function of the operator as a few batches with the same shifts.

#pragma once

#include <array>
#include <functional>
#include <optional>

#include "rational/chebyshev_fraction.h"

namespace specfrac {

using ScalarFunction = std::function<double(double)>;
/// One number for each shift of a batch.
using PerShift = std::array<double, ChebyshevFraction::most_shifts>;

/// The greatest |g| at points of [low, high] that are evenly spaced in ln z. Infinite if a value is not finite.
double greatest_magnitude(const ScalarFunction& g, double low, double high, int points = 200);

/// g(z) ≈ c + Σ_m T_m(Z(z)) Σ_i c_mi/(z + s_i). Each m is one batch, and the series may be cut after any of them.
///
/// A plain sum of fractions with real shifts needs coefficients of 1/ε for exp(−z). Those of this series fall.
class ResolventSeries {
 public:
  /// It goes on until it meets the absolute tolerance, or can get no closer. The error is measured at no fewer than
  /// `checks` points.
  ResolventSeries(const ChebyshevFraction& base, const ScalarFunction& g, double tolerance, int checks = 400);

  /// The fewest batches that meet the tolerance, or else those with the least error.
  int batches_for(double tolerance) const;
  /// max |series − g|, which is infinite if g is not finite.
  double error(int batches) const { return errors_[batches]; }
  /// Where the best error is attained, or where g is not finite.
  double worst_point() const { return worst_point_; }

  double constant() const { return constant_; }
  const PerShift& coefficients(int batch) const { return coefficients_[batch]; }
  /// For each batch and shift, a bound of the factor with which an error of that solve enters the result.
  std::vector<PerShift> error_weights(int batches) const;

 private:
  void interpolate(const ChebyshevFraction& base, const ScalarFunction& g, int count);
  void measure(const ChebyshevFraction& base, const ScalarFunction& g, int count);

  PartialFractions z_;
  double constant_ = 0;
  std::vector<PerShift> coefficients_;
  std::vector<double> sizes_;   ///< max |Σ_i c_mi/(z + s_i)|
  std::vector<double> errors_;  ///< by the number of batches
  double worst_point_ = 0;
};

}  // namespace specfrac
