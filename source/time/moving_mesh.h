// A mesh that follows the solution through time.

#pragma once

#include "time/passenger.h"

namespace specfrac {

/// Refines and coarsens between the steps of a run, so that each cell stays within Time/Cell tolerance. What it is
/// made from must outlive it. All functions are collective.
class MovingMesh {
 public:
  MovingMesh(Domain& domain, const TimeSettings& time, TransientProblem& run, const std::vector<Passenger*>& passengers,
             Log& log);

  /// Fits the mesh to the initial values, which the run takes anew on each. No passenger has started yet.
  void fit_to_start(const std::optional<InitialFrame>& frame);
  /// Takes one step of the run, again if the mesh was too coarse for it.
  void advance();
  const MeshChanges& changes() const { return changes_; }
  /// Without the assembly.
  double seconds() const { return seconds_; }

  void store(Checkpoint& checkpoint) const;
  /// Lets the run start anew on the checkpoint's mesh.
  void return_to(const Checkpoint& checkpoint);

 private:
  /// For each cell the greatest error of a species, over what is allowed.
  Vector excesses_of(const std::vector<Vector>& values);
  /// `foreseen` are the excesses that the cells may reach before the next change.
  static std::vector<Mark> refining(const Vector& foreseen);
  void add_coarsening(Vector foreseen, std::vector<Mark>& marks) const;
  bool frees_many_cells(const std::vector<Mark>& marks) const;
  /// Returns whether the cells are more now, or may err by more.
  bool change(const std::vector<Mark>& marks);
  std::shared_ptr<const Space> adapted_space(const std::vector<Mark>& marks);
  void look_beyond_jump();
  /// Of an error at a jump of the data. Diffusion damps it, and the more so the smaller the cells are.
  double least_weight() const { return std::sqrt(*time_.cell_tolerance); }
  /// Of the errors at this time.
  double weight_in_layer() const;
  void change_if_due();

  Domain& domain_;
  const TimeSettings& time_;
  TransientProblem& run_;
  const std::vector<Passenger*>& passengers_;
  Log& log_;
  int dimension_;
  bool has_started_ = false;
  Vector norms_;            ///< per species, the greatest so far
  double relief_ = 1;       ///< on the tolerance, while Study/Unknowns holds the mesh back
  double jump_ = -1;        ///< the time of the last jump of the data
  double layer_end_ = 0;    ///< by when diffusion will have smoothed that
  Vector excesses_;         ///< of the present values
  Vector excesses_before_;  ///< of the step before
  int steps_on_mesh_ = 0;
  GlobalIndex stubborn_cells_ = 0;  ///< that the last change could not coarsen
  MeshChanges changes_;
  double seconds_ = 0;
};

}  // namespace specfrac
