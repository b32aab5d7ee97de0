// The steady solve, with a tolerance that means digits of u.

#pragma once

#include "algebra/error_bound.h"
#include "operators/fractional_inverse.h"

namespace specfrac {

/// Boundary data, which make the solution u = w + (A^α + q)⁻¹ (f − q w).
struct Lifting {
  /// w at the unknowns, within a relative tolerance.
  std::function<Bounded(double tolerance)> solve;
  /// What the boundary values alone add to ‖u‖, or less.
  double boundary_norm = 0;
};

/// (A^α + q)⁻¹ that keeps FractionalInverse's promise, and also ‖u − u_h‖ ≤ 10 ε ‖u_h‖. It compares the bound of the
/// error with the computed u, and solves anew with a tighter tolerance where that is needed.
class CheckedInverse {
 public:
  struct Result {
    Vector values;
    ErrorBound error_bound;
  };

  CheckedInverse(EllipticOperator& a, MethodChoice method, double alpha, double q, double tolerance);

  /// Where rounding forbids the promise, the solver's `note` is told. Throws ComputationError if u then has fewer than
  /// three right digits. The lifting must be the same in every call.
  Result solve(const Vector& load, const std::optional<Lifting>& lifting = std::nullopt);
  /// The inverse of the last solve.
  const FractionalInverse& inverse() const { return *inverse_; }

  /// What the second promise allows beside a computed u of this norm.
  static double allowed_error(double norm, double tolerance);

 private:
  struct Attempt {
    Bounded u;
    double norm;
    double scale;    ///< the error that a tolerance of 1 allows
    double allowed;  ///< by both promises
  };

  void set_tolerance(double tolerance);
  /// Sets the tolerance that the first load is likely to need, which saves solving for it twice.
  void prepare_for(const Vector& load);
  Attempt attempt(const Vector& load, const std::optional<Lifting>& lifting);
  double rounding_of_products(const Bounded& u, double norm, bool has_lifting) const;
  double measure_rounding(const Vector& load, const std::optional<Lifting>& lifting, const Vector& u);
  void report_shortfall(double error_bound);

  EllipticOperator& a_;
  MethodChoice method_;
  double alpha_;
  double q_;
  double tolerance_;
  double working_tolerance_ = 0;
  std::optional<double> next_tolerance_;
  std::optional<FractionalInverse> inverse_;
  std::optional<Bounded> lifted_;  ///< at the working tolerance
  double worst_noted_ = 0;
};

}  // namespace specfrac
