// The error estimate of a run.

#pragma once

#include "estimate/calibration.h"
#include "estimate/escort.h"
#include "steady/steady.h"

namespace specfrac {

/// Solves the same problem with elements of another degree, only as exactly as the comparison needs. The difference
/// holds every part of the error: interpolation, pollution, lumping, the data and the rational function. One estimator
/// serves the cycles of one case, and learns from each.
class Estimator {
 public:
  explicit Estimator(Problem& problem) : problem_(problem), calibration_(!problem.equation.has_uniform_diffusion()) {}

  /// `solved` gave the solution. Its multigrid may serve the next degree too.
  ErrorEstimate operator()(const Space& space, const Solution& solution, std::unique_ptr<SteadyProblem> solved);
  /// The same for a run in time, which the escort has followed to its end.
  ErrorEstimate operator()(const Space& space, const Solution& solution, const Escort& escort);
  /// What the error of the mesh seldom exceeds, by the last estimate.
  double bound() const { return margin_ * total_ * calibration_.doubt(); }
  /// Whether the last estimate shows a whole error within the tolerance.
  bool confirms(double tolerance) const { return bound() <= tolerance && !first_time_above(tolerance); }
  /// The first output time at which it does not.
  std::optional<double> first_time_above(double tolerance) const;
  Calibration& calibration() { return calibration_; }

 private:
  struct Comparison {
    ErrorEstimate estimate;
    std::vector<Vector> companion_values;
  };

  /// Corrects the solution, where that is possible and it was solved for exactly enough.
  std::optional<Comparison> by_correction(const Space& space, const Solution& solution, const Space& companion,
                                          SteadyProblem& solved) const;
  Comparison by_second_solve(const Space& space, const Solution& solution, const Space& companion) const;
  void find_exponents(const Run& run);
  ErrorEstimate complete(const Space& space, ErrorEstimate estimate, double solver_error);
  void discount_luck_in_cut_cells(const Space& space, ErrorEstimate& estimate);
  double squared_cell_size(const Space& space) const;

  Problem& problem_;
  Calibration calibration_;
  double error_constant_ = 0;  ///< the last estimate before its calibration, over the square of the mean cell size
  Vector exponents_;           ///< of the species at a boundary
  double total_ = 0;           ///< these three are those of the last estimate
  double margin_ = 1;
  ErrorHistory history_;
  double squares_in_cut_cells_ = 0;
  int cycles_ = 0;
};

}  // namespace specfrac
