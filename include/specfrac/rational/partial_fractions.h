// The one form that every method's result takes: a constant and a sum of simple fractions.

#pragma once

#include <cstddef>
#include <vector>

namespace specfrac {

/// r(z) = c0 + Σ c_i/(z + s_i), with c0 ≥ 0, c_i > 0 and s_i ≥ 0.
struct PartialFractions {
  struct Term {
    double coefficient;
    double shift;
  };

  double c0 = 0;
  std::vector<Term> terms;

  std::size_t size() const { return terms.size(); }
  /// Evaluates in extended precision, so that the rounding of the stored numbers is all that shows.
  long double operator()(long double z) const;

  /// Appends c/(z + s). A term beyond the range of double joins c0 as c/s, and one that underflows is left out.
  void add(long double coefficient, long double shift);
  void sort_by_shift();

  /// The function z ↦ factor · r(z/delta).
  PartialFractions rescaled(double delta, double factor) const;
  /// The function r/(1 + q r), which approximates 1/(z^α + q) where r approximates z^-α.
  PartialFractions with_reaction(double q) const;
};

}  // namespace specfrac
