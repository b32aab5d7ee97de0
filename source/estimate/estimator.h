// The error estimate of a steady solve.

#pragma once

#include "estimate/calibration.h"
#include "estimate/error_estimate.h"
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
  /// Whether the last estimate shows an error within the tolerance.
  bool confirms(double tolerance) const { return last_estimate_ * calibration_.doubt() <= tolerance; }

 private:
  struct Comparison {
    ErrorEstimate estimate;
    std::vector<Vector> companion_values;
  };

  /// Corrects the solution, where that is possible and it was solved for exactly enough.
  std::optional<Comparison> by_correction(const Space& space, const Solution& solution, const Space& companion,
                                          SteadyProblem& solved) const;
  Comparison by_second_solve(const Space& space, const Solution& solution, const Space& companion) const;
  ErrorEstimate compare(const Space& space, const Solution& solution, const Space& companion,
                        const Solution& other) const;
  void discount_luck_in_cut_cells(const Space& space, ErrorEstimate& estimate);
  double squared_cell_size(const Space& space) const;

  Problem& problem_;
  Calibration calibration_;
  double error_constant_ = 0;  ///< the last estimate before its calibration, over the square of the mean cell size
  double last_estimate_ = 0;   ///< with its margin
  double squares_in_cut_cells_ = 0;
  int cycles_ = 0;
};

}  // namespace specfrac
