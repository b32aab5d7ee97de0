// Best rational approximations of 1/(z^α + q), and the measure of any approximation's error.

#pragma once

#include <functional>
#include <limits>

#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// The function 1/(z^alpha + q) on [1, kappa], where kappa may be infinite, and the absolute error allowed.
struct Target {
  double alpha = 0.5;
  double q = 0;
  double kappa = std::numeric_limits<double>::infinity();
  double tolerance = 1e-8;

  long double operator()(long double z) const;
};

/// max |r − f| on [1, kappa], measured on a fine grid in ln z whose highest peaks are then located exactly.
double measure_error(const PartialFractions& r, const std::function<long double(long double)>& f, double kappa);
double measure_error(const PartialFractions& r, const Target& target);
/// The error of r/(1 + q r), without forming its fractions.
double measure_error_with_reaction(const PartialFractions& r, const Target& target);

constexpr int largest_best_degree = 200;

/// The best uniform rational approximation (BURA) of the given degree, for 0 < alpha ≤ 1. The degree stops early once
/// the error is below the rounding of double precision.
PartialFractions best_approximation(const Target& target, int degree);
/// The BURA of least degree that meets the tolerance, or the closest one if none does.
PartialFractions best_approximation(const Target& target);

/// A sum of few terms within `tolerance` of r on [1, kappa]; r itself if there is no shorter one.
PartialFractions shortened(const PartialFractions& r, double kappa, double tolerance);

}  // namespace specfrac
