// A short sum of fractions with a small relative error.

#pragma once

#include <optional>

#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// At most `count` fractions and no constant, close to 1/(z^α + q) on [low, high] for α ≤ 1. With 8 of them, the
/// relative error is about 1% over 9 decades. Nothing if the interval is too long for so few, or if rounding hides the
/// difference between z^α and a fraction.
std::optional<PartialFractions> rough_approximation(double alpha, double q, double low, double high, int count);

}  // namespace specfrac
