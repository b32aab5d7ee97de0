// What goes along with a run in time.

#pragma once

#include "time/transient.h"

namespace specfrac {

/// All functions are collective.
class Passenger {
 public:
  virtual ~Passenger() = default;

  /// The run stands at t = 0, on the mesh that it will start or resume on.
  virtual void start(const TransientProblem& run) = 0;
  /// It has taken a step. Returns whether it is worth going on.
  virtual bool follow(const TransientProblem& run) = 0;
  /// What it has recorded at the nodes, which coarser cells must still resolve.
  virtual std::vector<Vector> records() const { return {}; }
  /// It has moved to another mesh.
  virtual void move(const TransientProblem& run, const CellTransfer& transfer) = 0;
  virtual void store(const TransientProblem& run, Checkpoint& checkpoint) const = 0;
  /// Takes its parts out of the checkpoint, once the run has.
  virtual void restore(const TransientProblem& run, Checkpoint& checkpoint) = 0;
};

}  // namespace specfrac
