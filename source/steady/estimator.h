// The error estimate of a steady solve.

#pragma once

#include "discretization/error_estimate.h"
#include "problem/solution.h"
#include "steady/calibration.h"

namespace specfrac {

/// Solves the same problem with elements of another degree, only as exactly as the comparison needs. The difference
/// holds every part of the error: interpolation, pollution, lumping, the data and the rational function. One estimator
/// serves the cycles of one case, and learns from each.
class Estimator {
 public:
  explicit Estimator(Problem& problem) : problem_(problem), calibration_(!problem.equation.has_uniform_diffusion()) {}

  ErrorEstimate operator()(const Space& space, const Solution& solution);
  /// Whether the last estimate shows an error within the tolerance.
  bool confirms(double tolerance) const { return last_estimate_ * calibration_.doubt() <= tolerance; }

 private:
  ErrorEstimate compare(const Space& space, const Solution& solution, const Space& companion,
                        const Solution& other) const;

  Problem& problem_;
  Calibration calibration_;
  double error_constant_ = 0;  ///< the last estimate before its calibration, over the square of the mean cell size
  double last_estimate_ = 0;
  int cycles_ = 0;
};

}  // namespace specfrac
