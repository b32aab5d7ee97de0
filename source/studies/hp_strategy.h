// Chooses the degree, the layers and the local refinement of an hp study.

#pragma once

#include "estimate/error_estimate.h"
#include "plan/study_settings.h"
#include "problem/problem.h"
#include "studies/hp_forecast.h"

namespace specfrac {

/// Plans each cycle from the estimate of the one before, with the aim of reaching the tolerance in as few as it can.
class HpStrategy {
 public:
  HpStrategy(const Problem& problem, const StudySettings& study) : problem_(problem), study_(study) {}

  /// `tolerance` is what the study leaves to the mesh. Collective.
  HpStep next_step(const Space& space, const ErrorEstimate& estimate, std::optional<double> tolerance);
  /// Why further cycles would not help, or nothing.
  std::string obstacle() const;
  /// What holds most of the error, in words that follow "the error".
  const std::string& main_cause() const { return main_cause_; }
  /// The factor by which the last step is expected to multiply the work.
  double growth() const { return growth_; }
  /// The least error that it may lead to.
  double forecast() const { return forecast_; }

 private:
  ErrorParts split(const ErrorEstimate& estimate) const;
  HpOption cheapest_option(const ErrorParts& parts, double exponent, double goal);

  const Problem& problem_;
  const StudySettings& study_;
  std::vector<double> estimates_;
  Vector amplitudes_;  ///< for HpForecast
  std::string main_cause_;
  double growth_ = 1;
  double forecast_ = 0;
  int cycles_out_of_layers_ = 0;
  bool is_idle_ = false;
};

}  // namespace specfrac
