// Several functions of A that meet the same loads.

#pragma once

#include "operators/method_choice.h"
#include "operators/series_batches.h"
#include "operators/spectral_function.h"
#include "rational/polynomial_series.h"

namespace specfrac {

/// Forms sums of g_k(A) M⁻¹ load over functions and loads. A load costs one transform or one run of batches, however
/// many functions it meets. On the null space a function is g(0), or 0 if that is not finite.
class FunctionSet {
 public:
  /// A function that stays below this has underflowed, or nearly.
  static constexpr double negligible = 1e-270;

  /// A function and the sum that it adds to. An empty sum counts as zero.
  struct Target {
    std::size_t function;
    Vector* sum;
    /// The error that is allowed in the M-norm, if that is more than the set's own tolerance allows.
    double tolerance = 0;
  };
  /// Why a function misses its tolerance.
  struct Defect {
    double eigenvalue;
    double error;  ///< infinite if the function is not finite there
  };

  /// Function k errs by at most tolerances[k] · ‖M⁻¹ load‖_M, unless it has a defect. A series is checked at no fewer
  /// than `checks` points.
  FunctionSet(EllipticOperator& a, const MethodChoice& method, std::vector<ScalarFunction> functions, Vector tolerances,
              int checks = 400);

  /// Lets add() take polynomials where they are cheaper. The functions must suit a PolynomialSeries.
  void allow_polynomials();

  std::size_t size() const { return functions_.size(); }
  std::optional<Defect> defect(std::size_t function) const;
  /// max |g| over the eigenvalues, or between the bounds of the spectrum.
  double greatest(std::size_t function) const;

  /// Returns for each target what is known of its error, without any values. With an eigenbasis that is nothing.
  std::vector<Bounded> add(const Vector& load, const std::vector<Target>& targets);
  /// The same for the function that a sum stands for, if there is an eigenbasis. That spares a transform.
  void add_from_sum(const Vector& sum, const std::vector<Target>& targets) const;
  /// Sums are kept in the form that is cheapest to add to. This gives the unknowns.
  Vector values_of(Vector sum) const;

  bool has_modes() const { return modes_ != nullptr; }
  /// What the set's own tolerances take for the longest series. With an eigenbasis that is nothing.
  Effort effort() const;
  /// These two are for a series. The maximum of |g| includes the null space.
  double series_error(std::size_t function) const { return series_[function].error(batches(function)); }
  double maximum(std::size_t function) const;

 private:
  int batches(std::size_t function) const;
  /// The parts that lie outside the null space, without their unit, for a load that was prepared.
  std::vector<Bounded> by_series(Vector load, const EllipticOperator::LoadSize& size,
                                 const std::vector<Target>& targets);
  std::optional<std::vector<Bounded>> by_polynomials(const Vector& load, const EllipticOperator::LoadSize& size,
                                                     const std::vector<Target>& targets);
  /// The absolute error that a target allows for such a load.
  double tolerance_of(const Target& target, const EllipticOperator::LoadSize& size) const;
  std::optional<std::vector<Bounded>> by_shared_solves(const Vector& load, const std::vector<Target>& targets);

  EllipticOperator& a_;
  std::vector<ScalarFunction> functions_;
  Vector tolerances_;
  Modes* modes_;
  std::vector<Vector> multipliers_;  ///< by function and mode
  std::optional<ChebyshevFraction> base_;
  std::vector<ResolventSeries> series_;
  std::vector<PolynomialSeries> polynomials_;
  Vector greatest_;
};

}  // namespace specfrac
