// Rational interpolation that stays stable over any number of decades.

#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

static_assert(std::numeric_limits<long double>::digits >= 64, "specfrac needs a long double wider than double");

/// Thiele's interpolant R(z) = g_0, g_j = a_j + (z − x_j)/g_{j+1}, of degree (k,k) at 2k+1 ascending nodes x_j.
///
/// For z^α, and for the reciprocal of any sum of positive partial fractions, all a_j are positive. Construction and
/// evaluation are then stable however many decades the nodes span, so long double suffices.
class ContinuedFraction {
 public:
  using Real = long double;

  /// Nothing if rounding has used up the information in the values, which shows as a coefficient that is not positive.
  static std::optional<ContinuedFraction> interpolate(std::vector<Real> nodes, std::vector<Real> values);

  Real operator()(Real z) const;
  /// Q(z)²/Π(z − x_j), where Q is the numerator of R + q.
  Real pole_weight(Real z, Real q) const;
  /// 1/(R + q), if all its poles and residues come out positive.
  std::optional<PartialFractions> reciprocal(Real q) const;

 private:
  int roots_below(Real shift, Real q) const;
  Real derivative(Real z) const;

  std::vector<Real> x_;
  std::vector<Real> a_;
};

}  // namespace specfrac
