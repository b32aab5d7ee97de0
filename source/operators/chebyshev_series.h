// Smooth functions of an operator that can only be applied.

#pragma once

#include "algebra/vector.h"

namespace specfrac {

/// A smooth function on [low, high] as a sum of Chebyshev polynomials.
class ChebyshevSeries {
 public:
  /// With as few terms as the tolerance allows. Throws ComputationError if there would be too many.
  ChebyshevSeries(const std::function<long double(long double)>& f, double low, double high, double tolerance);

  int degree() const { return static_cast<int>(coefficients_.size()) - 1; }
  double error() const { return error_; }
  /// A bound of the result's error per unit of error in the operator, by Markov's inequality.
  double sensitivity() const;

  double operator()(double w) const;
  /// f(W) x, with degree() applications of W. `project` removes what lies outside the interval, as it would grow.
  Vector apply(const LinearMap& w, const Vector& x, const std::function<void(Vector&)>& project) const;

 private:
  double centre_;
  double radius_;
  Vector coefficients_;
  double error_ = 0;
};

}  // namespace specfrac
