// What `specfrac approximate` and its twin in Python do.

#pragma once

#include "specfrac/methods/method.h"

namespace specfrac {

/// 1/(z^alpha + q) on [low, high]
struct ApproximationRequest {
  double alpha;
  double q;
  double low;
  double high;

  static bool is_interval(double low, double high) { return low >= 1e-100 && low <= 1e100 && low <= high; }

  /// By the section "Method", whose tolerance is relative to the value at `low`. Throws InputError or ComputationError.
  Approximation approximate(const Parameters& parameters, const std::function<void(const std::string&)>& note) const;
};

}  // namespace specfrac
