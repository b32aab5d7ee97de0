// A run in time with all that goes along with it.

#pragma once

#include "time/moving_mesh.h"

namespace specfrac {

/// Takes the steps, changes the mesh between them if that adapts, and keeps the passengers up with both. What it is
/// made from must outlive it. All functions are collective.
class Evolution {
 public:
  /// Assembles and checks. Null stands for no passenger.
  Evolution(Problem& problem, const TimeSettings& time, std::shared_ptr<const Space> space, const Numerics& numerics,
            Log& log, std::vector<Passenger*> passengers, OperatorStore* store = nullptr);

  const TransientProblem& run() const { return run_; }
  /// One of these two comes first. The checkpoint has only its header yet.
  void start();
  void resume(Checkpoint& checkpoint, const OutputDirectory& directory);
  /// Whether the end is reached, or a passenger has given up.
  bool is_over() const { return run_.is_finished() || !is_wanted_; }
  void advance();
  /// Without what the output adds.
  Checkpoint checkpoint() const;
  Solution solution();

 private:
  const std::optional<InitialFrame>& frame_;
  TransientProblem run_;
  std::vector<Passenger*> passengers_;
  std::optional<MovingMesh> mesh_;
  bool is_wanted_ = true;
};

}  // namespace specfrac
