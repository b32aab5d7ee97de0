// The choice of the means by which a function of A is applied.

#pragma once

#include "operators/fractional_inverse.h"
#include "operators/function_set.h"

namespace specfrac {

/// g(A) within tolerance · size() · ‖M⁻¹ load‖_M. A power takes the method's fractions, and all else an eigenbasis or a
/// resolvent series. Where g(0) is not finite, it maps the null space to zero.
class Evaluator {
 public:
  /// Not for λ^α. The operator must outlive it.
  Evaluator(EllipticOperator& a, MethodChoice method, SpectralFunction g, double tolerance);

  /// g(A) M⁻¹ load
  Bounded operator()(const Vector& load);

  double tolerance() const { return tolerance_; }
  /// Whether a tolerance below the present one can be had.
  bool can_tighten() const;
  /// Returns whether the function could be fitted to it. If not, or if it throws, the last fit stays.
  bool set_tolerance(double tolerance);

  const SpectralFunction& function() const { return g_; }
  /// A lower bound of max |g| over the eigenvalues. The spectrum must be known.
  double size() const { return g_.is_general() ? least_maximum_ : g_(a_.known_spectrum()->first_above); }
  Effort effort() const;
  /// Whether the user has set the method's parameters, so that no tolerance changes the fractions.
  bool is_fixed() const { return fractions_ && fractions_->approximation().is_fixed; }
  /// One of the two is set.
  const std::optional<FractionalInverse>& fractions() const { return fractions_; }
  const std::optional<FunctionSet>& set() const { return set_; }

 private:
  /// From where the spectrum is certain to reach, which is up to `last_below` at least.
  double least_maximum(double last_below) const;
  void fit_to_spectrum();
  FunctionSet series_for(double tolerance) const;
  /// What the rounding of the eigenvalues and of the amplitudes adds, per unit of load.
  double rounding_of_modes(const Modes& modes) const;

  EllipticOperator& a_;
  MethodChoice method_;
  SpectralFunction g_;
  double tolerance_;
  double least_maximum_ = 0;
  std::optional<double> modal_rounding_;
  std::optional<FractionalInverse> fractions_;
  std::optional<FunctionSet> set_;
};

}  // namespace specfrac
