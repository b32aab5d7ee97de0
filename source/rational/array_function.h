// Functions that are cheaper for many arguments at once.

#pragma once

#include <algorithm>

#include "rational/resolvent_series.h"

namespace specfrac {

/// A ScalarFunction of which each call is dear, as one in Python is. values_at() finds it inside the std::function.
struct ArrayFunction {
  std::function<std::vector<double>(std::vector<double>)> values;

  double operator()(double z) const { return values({z})[0]; }
};

inline std::vector<double> values_at(const ScalarFunction& g, std::vector<double> points) {
  if (const auto* whole = g.target<ArrayFunction>(); whole != nullptr && !points.empty())
    return whole->values(std::move(points));
  std::transform(points.begin(), points.end(), points.begin(), std::cref(g));
  return points;
}

}  // namespace specfrac
