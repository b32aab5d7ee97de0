// Checks an error estimate against the convergence that the cycles of a study show.

#pragma once

#include "estimate/error_estimate.h"
#include "output/checkpoint.h"

namespace specfrac {

/// From one cycle to a later one, u moves by the difference of their errors. The estimated errors foretell that move.
/// If u has moved C times as far, they were C times too small. For errors that fall by a factor ρ, this makes the
/// estimate the sum of all moves still to come, move · ρ/(1 − ρ).
class Calibration {
 public:
  /// `may_be_stubborn`: whether u can be so singular that refinement gains almost nothing, as where materials meet.
  explicit Calibration(bool may_be_stubborn) : may_be_stubborn_(may_be_stubborn) {}

  /// That C for a new cycle, and at least 1. `other_errors` are those of u that the estimate does not speak of.
  /// `greatest` is the estimate at the worst time, which need not be that of u. Collective.
  double correction(const Space& space, const std::vector<Vector>& u, const Space& companion,
                    const std::vector<Vector>& companion_u, const ErrorEstimate& estimate, double other_errors,
                    double greatest);
  /// How many times the error may still exceed the corrected estimate, for all that the cycles have shown.
  double doubt() const;

  /// All that it has learnt, for a run that is resumed. Both are collective.
  void store(const Communicator& comm, Checkpoint::Figures& figures) const;
  void restore(const Communicator& comm, const Checkpoint::Figures& figures);

 private:
  /// The values of all species, point after point.
  struct Cycle {
    Vector u;
    Vector error;
    double estimate;
    double to_slope;  ///< turns `error` into the change of u with the logarithm of the degree
    double other_errors;
    double greatest;
  };

  void choose_points(const Space& space);
  double stubborn_error(const Communicator& comm) const;

  bool may_be_stubborn_;
  double first_doubt_ = 1;     ///< until the estimate has halved, if u is not stubborn
  std::vector<Point> points_;  ///< this rank's, spread evenly over the domain
  double weight_ = 0;          ///< of each point in an integral
  std::vector<Cycle> cycles_;
};

}  // namespace specfrac
