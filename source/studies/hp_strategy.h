// Chooses the degree, the layers and the local refinement of an hp study.

#pragma once

#include "estimate/error_estimate.h"
#include "plan/study_settings.h"
#include "problem/problem.h"

namespace specfrac {

/// Plans each cycle from the estimate of the one before, with the aim of reaching the tolerance in as few as it can.
class HpStrategy {
 public:
  HpStrategy(const Problem& problem, const StudySettings& study) : problem_(problem), study_(study) {}

  /// Collective.
  HpStep next_step(const Space& space, const ErrorEstimate& estimate);
  /// Why further cycles would not help, or nothing.
  std::string obstacle() const;
  /// What holds most of the error, in words that follow "the error".
  const std::string& main_cause() const { return main_cause_; }
  /// The factor by which the last step is expected to multiply the work.
  double growth() const { return growth_; }
  /// The least error that it may lead to.
  double forecast() const { return forecast_; }

 private:
  struct Parts;
  Parts split(const Space& space, const ErrorEstimate& estimate) const;
  double add_layers(Parts& parts, double goal, std::vector<int>& layers) const;
  double add_first_layers(const Vector& squares, std::vector<int>& layers) const;
  void resolve_cells(const Vector& squares, double in_new_layers, double goal, HpStep& step) const;

  const Problem& problem_;
  const StudySettings& study_;
  std::vector<double> estimates_;
  std::string main_cause_;
  double growth_ = 1;
  double forecast_ = 0;
  int cycles_out_of_layers_ = 0;
  bool is_idle_ = false;
};

}  // namespace specfrac
