// Evaluates and rescales partial fractions, and forms r/(1 + q r) (survey §6.3).

#include "specfrac/rational/partial_fractions.h"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

namespace specfrac {
namespace {

using Real = long double;

/// The terms in ascending order, with shifts that double precision cannot tell apart merged.
std::vector<PartialFractions::Term> distinct_terms(PartialFractions r) {
  r.sort_by_shift();
  std::vector<PartialFractions::Term> terms;
  for (const auto& term : r.terms) {
    if (!terms.empty() && term.shift == terms.back().shift)
      terms.back().coefficient += term.coefficient;
    else
      terms.push_back(term);
  }
  return terms;
}

}  // namespace

long double PartialFractions::operator()(long double z) const {
  Real sum = c0;
  for (const Term& term : terms) sum += term.coefficient / (z + term.shift);
  return sum;
}

void PartialFractions::add(long double coefficient, long double shift) {
  constexpr Real largest = 1e280L;  // leaves room for rescaling
  if (shift > largest || coefficient > largest)
    c0 += static_cast<double>(coefficient / shift);
  else if (coefficient > 1 / largest)
    terms.push_back({static_cast<double>(coefficient), static_cast<double>(shift)});
}

void PartialFractions::sort_by_shift() {
  std::sort(terms.begin(), terms.end(), [](const Term& a, const Term& b) { return a.shift < b.shift; });
}

PartialFractions PartialFractions::rescaled(double delta, double factor) const {
  PartialFractions result{factor * c0, {}};
  for (const Term& term : terms) result.add(Real{factor} * delta * term.coefficient, Real{delta} * term.shift);
  return result;
}

PartialFractions PartialFractions::with_reaction(double q) const {
  if (q == 0) return *this;
  const std::vector<Term> old = distinct_terms(*this);
  const Real constant = 1 / Real{q} + c0;
  Real total = 0;
  for (const Term& term : old) total += term.coefficient;

  // 1/q + r(−s) rises from −∞ to +∞ between neighbouring shifts, and has one more root above the largest. Each root
  // is found as an offset from the nearer shift, which keeps the relative accuracy of the distances in its residue.
  PartialFractions result{static_cast<double>(c0 / (1 + Real{q} * c0)), {}};
  for (std::size_t i = 0; i < old.size(); ++i) {
    Real origin = old[i].shift;
    const auto secular = [&](Real offset) {
      Real sum = constant;
      for (const Term& term : old) sum += term.coefficient / ((term.shift - origin) - offset);
      return sum;
    };
    const bool last = i + 1 == old.size();
    Real far = last ? 2 * total / constant : (Real{old[i + 1].shift} - origin) / 2;
    if (!last && secular(far) < 0) {
      origin = old[i + 1].shift;
      far = -far;
    }
    Real near = far / 16;
    Real offset = far;
    if (secular(far) * far > 0) {
      while (secular(near) * far > 0) {
        far = near;
        near /= 256;
      }
      std::uintmax_t budget = 100;
      const auto root = boost::math::tools::toms748_solve(secular, std::min(near, far), std::max(near, far),
                                                          boost::math::tools::eps_tolerance<Real>(58), budget);
      offset = (root.first + root.second) / 2;
    }
    // The new coefficient is 1/(q² Σ c_i/(s_i − s)²) at the root s.
    Real slope = 0;
    for (const Term& term : old) {
      const Real distance = (term.shift - origin) - offset;
      slope += term.coefficient / (distance * distance);
    }
    result.add(1 / (slope * q * q), origin + offset);
  }
  return result;
}

}  // namespace specfrac
