// The solves that the runs of a sweep have in common.

#pragma once

#include "operators/series_batches.h"

namespace specfrac {

/// Keeps the batches of a resolvent series for up to two loads. They give any further function of any combination of
/// those loads without a solve. Two serve f − q w for all q.
class SharedSolves {
 public:
  explicit SharedSolves(EllipticOperator& a) : a_(a) {}

  /// g(A) M⁻¹ load outside the null space, within tolerance · ‖M⁻¹ load‖_M. Nothing if the load is a third one, if g
  /// needs too many batches or too many digits, or if memory is short.
  std::optional<Bounded> apply(const ScalarFunction& g, const Vector& load, double tolerance);

 private:
  struct Basis {
    Vector load;  ///< of norm 1, and orthogonal to the other, both with the diagonal of M
    double norm;  ///< an upper bound of its true norm
    Vector function = {};
    std::vector<PerShift> weights = {};  ///< under which the errors of all solves have a sum of at most 1
    std::vector<Outcome> outcomes = {};
    std::vector<BatchSolutions> batches = {};
    double margin = 1;  ///< by which it was solved more exactly than it had to be
  };

  /// What the solves of a basis leave of a series with these weights.
  static Outcome outcome_for(const Basis& basis, const std::vector<PerShift>& weights);
  /// Returns the load's coordinates, and leaves in it what the bases do not span.
  Vector decompose(Vector& load) const;
  /// Solves anew, with room for other functions. Returns whether the memory was there.
  bool rebuild(Basis& basis, const ResolventSeries& series, double tolerance, double greatest);

  EllipticOperator& a_;
  std::optional<ChebyshevFraction> base_;
  std::vector<Basis> bases_;
};

}  // namespace specfrac
