// A function of the eigenvalue, and so of A.

#pragma once

#include <cmath>

#include "base/text.h"
#include "rational/resolvent_series.h"

namespace specfrac {

struct SpectralFunction {
  /// The methods serve the two kinds of power only.
  enum class Form { general, inverse_power, power };

  ScalarFunction values;
  std::string label;  ///< starts the messages
  Form form = Form::general;
  double alpha = 0;
  double q = 0;

  /// 1/(λ^α + q)
  static SpectralFunction inverse_power(double alpha, double q) {
    return {[=](double z) { return 1 / (std::pow(z, alpha) + q); }, cat("alpha = ", alpha), Form::inverse_power, alpha,
            q};
  }
  /// λ^α
  static SpectralFunction power(double alpha) {
    return {[=](double z) { return std::pow(z, alpha); }, cat("alpha = ", alpha), Form::power, alpha};
  }

  double operator()(double z) const { return values(z); }
  bool is_general() const { return form == Form::general; }
};

/// What it takes to apply a function.
struct Effort {
  int shifts = 0;  ///< that the method gave, or that a batch of a resolvent series has
  int solves = 0;
  double rational_error = 0;  ///< relative like the tolerance
};

}  // namespace specfrac
