// A function of the operator as a polynomial, which needs products only.

#pragma once

#include "rational/resolvent_series.h"

namespace specfrac {

/// g(z) ≈ Σ c_n T_n(x), where x runs from −1 to 1 over [low, high]. It pays where g varies little at the lower end, as
/// over a time step that is not stiff. g must have no narrow features but at that end.
class PolynomialSeries {
 public:
  static constexpr int largest_degree = 300;

  PolynomialSeries(const ScalarFunction& g, double low, double high);

  /// The least that meets the absolute tolerance, if any does.
  std::optional<int> degree_for(double tolerance) const;
  double error(int degree) const { return errors_[degree]; }
  double coefficient(int n) const { return coefficients_[n]; }

 private:
  std::vector<double> coefficients_;
  std::vector<double> errors_;  ///< by degree
};

}  // namespace specfrac
