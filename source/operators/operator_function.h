// The one way to apply a function of A. It keeps the promises of the tolerance, and says where it cannot.

#pragma once

#include "operators/evaluator.h"

namespace specfrac {

/// Boundary data, which make the solution u = w + (A^α + q)⁻¹ (f − q w).
struct Lifting {
  /// w at the unknowns, within a relative tolerance.
  std::function<Bounded(double tolerance)> solve;
  /// What the boundary values alone add to ‖u‖, or less.
  double boundary_norm = 0;
};

enum class Promise {
  /// The error is at most ε · max |g| · ‖M⁻¹ load‖_M, unless the user has fixed the method's parameters.
  of_data,
  /// It is also at most 10 ε ‖u_h‖. Where its bound is greater, u is solved for anew with a tighter tolerance.
  of_result
};

/// g(A), set up once for many loads. Where g(0) is not finite, it maps the null space to zero. λ^α is accurate relative
/// to each eigenvalue's own power, and has no further promise.
class OperatorFunction {
 public:
  /// The operator must outlive it. Throws InputError if g is not finite on the spectrum, and ComputationError if it
  /// cannot be approximated there.
  OperatorFunction(EllipticOperator& a, const MethodChoice& method, SpectralFunction g, double tolerance,
                   Promise promise);

  /// g(A) M⁻¹ load. Where rounding forbids the promise for a power, the solver's `note` is told. Throws
  /// ComputationError if u then has fewer than three right digits. The lifting must be the same in every call.
  Vector solve(const Vector& load, const std::optional<Lifting>& lifting = std::nullopt);
  /// A^α u, for that form.
  Vector power_of(const Vector& u);

  /// These three speak of the last solve. Only the promise of the result has a bound, and a whole power no effort.
  const std::optional<ErrorBound>& error_bound() const { return error_bound_; }
  std::optional<Effort> effort() const { return evaluator_ ? std::optional(evaluator_->effort()) : std::nullopt; }
  const FractionalInverse& fractions() const { return evaluator_->fractions().value(); }

 private:
  struct Attempt {
    Bounded u;
    double norm;
    double scale;    ///< the error that a tolerance of 1 allows
    double allowed;  ///< by both promises
  };

  /// What the promise of the result allows beside a computed u of this norm.
  double allowed_error(double norm) const;
  bool set_tolerance(double tolerance);
  /// Sets the tolerance that the first load is likely to need, which saves solving for it twice.
  void prepare_for(const Vector& load);
  Attempt attempt(const Vector& load, const std::optional<Lifting>& lifting);
  double rounding_of_products(const Bounded& u, double norm, bool has_lifting) const;
  double measure_rounding(const Vector& load, const std::optional<Lifting>& lifting, const Vector& u);
  /// Returns whether the attempt is the last. If not, it has set a tighter tolerance.
  bool settles(Attempt& now, const Vector& load, const std::optional<Lifting>& lifting);
  void report_shortfall(double error_bound);

  EllipticOperator& a_;
  bool is_rational_;  ///< and not the method spectral
  double tolerance_;
  Promise promise_;
  int whole_powers_ = 0;  ///< that come before the evaluator
  std::optional<Evaluator> evaluator_;
  std::optional<double> next_tolerance_;
  std::optional<Bounded> lifted_;  ///< at the evaluator's tolerance
  std::optional<ErrorBound> error_bound_;
  double worst_noted_ = 0;
};

/// Several functions for the same loads, each within its absolute tolerance as far as rounding allows. A note says if
/// that misses the relative `tolerance` too. Throws as OperatorFunction does, with this label and this remedy.
FunctionSet operator_functions(EllipticOperator& a, const MethodChoice& method, std::vector<ScalarFunction> functions,
                               Vector tolerances, double tolerance, const std::string& label,
                               const std::string& remedy);

}  // namespace specfrac
