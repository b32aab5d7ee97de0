// The share of a study's tolerance that the steps get, and the tolerance of the steps that meets it.

#pragma once

#include "estimate/error_estimate.h"
#include "plan/plan.h"

namespace specfrac {

/// Sets Time/Step tolerance for each cycle, or Method/Tolerance for the scheme exact, unless the user has fixed them.
class TimeBudget {
 public:
  /// Both must outlive it.
  TimeBudget(Case& problem, const StudySettings& study);

  /// What the study's tolerance leaves to the mesh, if it has one.
  std::optional<double> tolerance_of_mesh(const ErrorHistory& history) const;
  /// For a next cycle whose mesh may err by `forecast`. `mesh_bound` is what this one may.
  void plan(const ErrorHistory& history, double mesh_bound, double forecast);
  /// Why further cycles would not help, or nothing.
  const std::string& obstacle() const { return obstacle_; }
  double present() const;
  /// To the tolerance of a cycle that is resumed.
  void return_to(double tolerance) {
    if (is_free_) set(tolerance);
  }

 private:
  double share() const;
  void set(double tolerance);
  /// Whether the run would lose its way before the end, even with the shortest steps.
  bool is_hopeless(const ErrorHistory& history, std::size_t lost);

  Case& problem_;
  const StudySettings& study_;
  bool is_free_;
  /// The tolerance of the first cycle that lost its way, and the last output time before it did.
  std::optional<std::pair<double, double>> first_loss_;
  std::string obstacle_;
};

}  // namespace specfrac
