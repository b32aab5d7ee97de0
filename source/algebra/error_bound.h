// What a solve knows of its own error.

#pragma once

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace specfrac {

/// The rounding of a residual, relative to the largest one on the way.
constexpr double residual_rounding = 4e-16;

struct ErrorBound {
  double absolute = 0;  ///< of ‖u − u_h‖
  double relative = 0;  ///< of ‖u − u_h‖/‖u_h‖, which is infinite if u_h may be zero

  ErrorBound() = default;
  /// For a computed u of this norm. ‖u_h‖ ≥ ‖u‖ − error, and no u but 0 is stored without rounding.
  ErrorBound(double error, double norm) : absolute(std::max(error, residual_rounding * norm)) {
    if (absolute > 0) relative = absolute < norm ? absolute / (norm - absolute) : HUGE_VAL;
  }

  /// Makes it hold for another solve too.
  void include(const ErrorBound& other) {
    absolute = std::max(absolute, other.absolute);
    relative = std::max(relative, other.relative);
  }

  std::string describe(const std::string& name) const {
    return relative < 1 ? cat(scientific(relative), " of the norm of ", name)
                        : cat(scientific(absolute), " in absolute terms, as ", name, " is no larger than rounding");
  }
};

}  // namespace specfrac
