// Builds a continued fraction from inverse differences, and finds its poles by bisection on a Sturm count.

#include "rational/continued_fraction.h"

#include <cmath>

namespace specfrac {

using Real = ContinuedFraction::Real;

std::optional<ContinuedFraction> ContinuedFraction::interpolate(std::vector<Real> nodes, std::vector<Real> values) {
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    if (!(values[j] > 0) || std::isinf(values[j])) return std::nullopt;
    for (std::size_t i = j + 1; i < nodes.size(); ++i) values[i] = (nodes[i] - nodes[j]) / (values[i] - values[j]);
  }
  ContinuedFraction result;
  result.x_ = std::move(nodes);
  result.a_ = std::move(values);
  return result;
}

Real ContinuedFraction::operator()(Real z) const {
  Real g = a_.back();
  for (std::size_t j = a_.size() - 1; j-- > 0;) g = a_[j] + (z - x_[j]) / g;
  return g;
}

Real ContinuedFraction::pole_weight(Real z, Real q) const {
  // Q is the product of the tails g_j. Dividing as we go keeps the product in range.
  Real g = a_.back();
  Real product = g * g / (z - x_.back());
  for (std::size_t j = a_.size() - 1; j-- > 0;) {
    g = a_[j] + (z - x_[j]) / g + (j == 0 ? q : 0);
    product *= g * g / (z - x_[j]);
  }
  return product;
}

int ContinuedFraction::roots_below(Real shift, Real q) const {
  // At z = −s the tails are the pivots of a symmetric tridiagonal matrix, so their signs form a Sturm count.
  int count = 0;
  Real g = a_.back();
  for (std::size_t j = a_.size() - 1; j-- > 0;) {
    g = a_[j] - (shift + x_[j]) / g + (j == 0 ? q : 0);
    count += g < 0 ? 1 : 0;
  }
  return count;
}

Real ContinuedFraction::derivative(Real z) const {
  Real g = a_.back();
  Real slope = 0;
  for (std::size_t j = a_.size() - 1; j-- > 0;) {
    if (g == 0) g = a_[j + 1] * std::numeric_limits<Real>::epsilon();
    const Real quotient = (z - x_[j]) / g;
    slope = (1 - quotient * slope) / g;
    g = a_[j] + quotient;
  }
  return slope;
}

/// The shifts are the roots s of R(−s) + q, with the coefficients 1/R'(−s), and c0 = 1/(R(∞) + q).
std::optional<PartialFractions> ContinuedFraction::reciprocal(Real q) const {
  Real at_infinity = q;
  for (std::size_t j = 0; j < a_.size(); j += 2) at_infinity += a_[j];
  PartialFractions result{static_cast<double>(1 / at_infinity), {}};

  Real low = 1e-30L;  // smaller shifts cannot be told from 0 at z ≥ 1
  for (int i = 0; i < static_cast<int>(a_.size() / 2); ++i) {
    Real high = x_.back() * 1e40L;
    while (high - low > 2 * std::numeric_limits<Real>::epsilon() * high) {
      const Real middle = high > 2 * low ? std::sqrt(low) * std::sqrt(high) : (low + high) / 2;
      (roots_below(middle, q) > i ? high : low) = middle;
    }
    const Real residue = 1 / derivative(-high);
    if (!(residue > 0) || std::isinf(residue)) return std::nullopt;
    result.add(residue, high);
  }
  return result;
}

}  // namespace specfrac
