// The fractional solve.

#pragma once

#include "operators/chebyshev_series.h"
#include "operators/elliptic_operator.h"
#include "operators/spectral_function.h"

namespace specfrac {

/// (A^α + q)⁻¹ outside the null space, for any α > 0, by the fractions of a method or exactly.
///
/// The error is at most tolerance · ‖M⁻¹ load‖_M/(λ1^α + q), unless the user has fixed the method's parameters.
class FractionalInverse {
 public:
  /// Below this, a relative tolerance is lost in rounding.
  static constexpr double least_tolerance = 2e-15;

  FractionalInverse(EllipticOperator& a, const MethodChoice& method, double alpha, double q, double tolerance);

  /// The error is infinite if the spectrum is needed to bound it, and was not sought.
  Bounded operator()(const Vector& load) const;

  /// The rational function as the method gave it. For α > 1, that of a fractional factor.
  const Approximation& approximation() const { return approximation_; }
  Effort effort() const;
  /// The absolute tolerance that the method was given.
  double method_tolerance() const { return method_tolerance_; }

 private:
  struct Stage {
    PartialFractions fractions;
    double tolerance;
  };

  /// The greatest shares of their tolerances that the errors and the roundings of the stages have had.
  struct Shares {
    double error = 0;
    double rounding = 0;
    std::optional<double> data_norm;  ///< of the first load
  };

  double function(double z) const { return 1 / (std::pow(z, alpha_) + q_); }
  /// Sets up 1/(z^alpha + q) for alpha ≤ 1 within an absolute tolerance.
  void approximate(const Approximator& approximator, double alpha, double q, double tolerance);
  /// For α > 1 and q = 0.
  void split_off_whole_powers(const Approximator& approximator, double tolerance);
  /// For α > 1 and q > 0.
  void compose(const Approximator& approximator, double tolerance);
  /// What the stages and the Chebyshev series make of an eigenvalue.
  double composite(double z) const;
  /// That function in one go, by the transform or by the solves of a sweep. Nothing if neither serves.
  std::optional<Bounded> apply_composite(const Vector& load) const;
  Vector apply_rational(const Vector& load, Shares& shares) const;
  Bounded solve_ordinary(const Vector& load) const;

  EllipticOperator& a_;
  double alpha_;
  double q_;
  bool is_exact_;             ///< the method spectral
  bool is_ordinary_ = false;  ///< α = 1, with no bounds of the spectrum
  double highest_ = 0;        ///< a bound of λN, in that case
  double tolerance_;
  Approximation approximation_;
  std::vector<Stage> stages_;  ///< applied one after the other
  double method_tolerance_ = 0;
  double rational_error_ = 0;
  double shortening_error_ = 0;
  double size_ = 1;           ///< the function's value at λ1, or a little less
  double solves_budget_ = 0;  ///< the error, per unit of load, if all stages use their tolerance in full
  std::optional<ChebyshevSeries> series_;
};

}  // namespace specfrac
