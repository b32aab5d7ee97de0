// g(A) for a function that the user gives.

#pragma once

#include "operators/checked_inverse.h"
#include "operators/function_set.h"

namespace specfrac {

/// Its error is at most tolerance · max |g| · ‖M⁻¹ load‖_M, with the maximum from λ1 to λN. As far as rounding allows,
/// it also stays within 10 tolerances of ‖u‖. Where g(0) is not finite, it maps the null space to zero.
class OperatorFunction {
 public:
  /// `label` starts the messages. Throws InputError if g is not finite on the spectrum, and ComputationError if it
  /// cannot be approximated there.
  OperatorFunction(EllipticOperator& a, MethodChoice method, ScalarFunction g, std::string label, double tolerance);

  /// g(A) M⁻¹ load
  CheckedInverse::Result solve(const Vector& load);
  const FunctionSet& set() const { return *set_; }

 private:
  /// A lower bound of max |g|, from where the spectrum is certain to reach.
  double least_maximum();
  void fit_to_spectrum();
  /// Returns whether the fit to this absolute tolerance succeeded. If not, the last one stays.
  bool tighten(double tolerance);
  void refuse_or_note(const FunctionSet::Defect& defect, double maximum);
  /// What the rounding of the eigenvalues and of the amplitudes adds, per unit of load.
  double rounding_of_modes(const Modes& modes) const;

  EllipticOperator& a_;
  MethodChoice method_;
  ScalarFunction g_;
  std::string label_;
  double tolerance_;
  double last_below_ = 0;         ///< at most λN
  double working_tolerance_ = 0;  ///< absolute
  std::optional<double> modal_rounding_;
  std::optional<FunctionSet> set_;
};

}  // namespace specfrac
