// What a source that varies in time makes of each mode.

#pragma once

#include <array>

#include "algebra/vector.h"
#include "formulas/expression.h"

namespace specfrac {

/// ∫ exp(−b (t − s)) g(s) ds from 0 to t, for any b ≥ 0 and each of some times.
class DuhamelIntegrals {
 public:
  /// Follows the formula g in t by polynomials, and sees pulses down to that length. The times ascend. Throws
  /// ComputationError if it takes too many.
  DuhamelIntegrals(const Expression& g, const Vector& times, double shortest_pulse);

  Vector operator()(double b) const;

 private:
  static constexpr int terms = 16;
  struct Piece {
    double length;
    std::array<double, terms> coefficients;  ///< of Legendre's polynomials
    bool ends_at_time;
  };

  std::vector<Piece> pieces_;
};

}  // namespace specfrac
