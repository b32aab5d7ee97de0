// The rational function whose Chebyshev polynomials carry every other function of the operator.

#pragma once

#include <map>

#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// Z(z) = cos Θ(z), where Θ rises from 0 to kπ over [low, high]. It is a sum of k fractions with Zolotarev's shifts, so
/// one batch of solves applies it, and T_m(Z) is at most 1 on the spectrum.
class ChebyshevFraction {
 public:
  static constexpr int most_shifts = 8;

  /// A further shift makes each batch gain more digits and Z's terms cancel more. So it takes as many as the rounding
  /// allows at this relative tolerance.
  ChebyshevFraction(double low, double high, double tolerance);

  double low() const { return low_; }
  double high() const { return high_; }
  int size() const { return static_cast<int>(fractions_.size()); }
  /// The shifts ascend, and the coefficients have both signs.
  const PartialFractions& fractions() const { return fractions_; }

  /// The z at which Θ = (j + ½)π/count, for j from 0 to k · count − 1.
  const std::vector<double>& points(int count) const;

 private:
  void place_shifts(int count);

  double low_;
  double high_;
  PartialFractions fractions_;
  std::vector<long double> slopes_;  ///< a_i in Θ = Σ 2 atan(a_i τ), with τ² = (z − low)/(high − z)
  mutable std::map<int, std::vector<double>> points_;
};

}  // namespace specfrac
