// Maps of the time at which a species first crosses a level.

#pragma once

#include "steppers/time_settings.h"
#include "time/passenger.h"

namespace specfrac {

/// One map for each of Output/Crossings. A node has −1 until it has crossed, and 0 if it starts beyond the level.
class CrossingMaps : public Passenger {
 public:
  /// The levels must outlive it.
  explicit CrossingMaps(const std::vector<CrossingLevel>& levels) : levels_(levels) {}

  void start(const TransientProblem& run) override;
  /// The values count as linear within the step.
  bool follow(const TransientProblem& run) override;
  /// The maps with the present time in place of −1, so that they have no jump at the front.
  std::vector<Vector> records() const override;
  void move(const TransientProblem& run, const CellTransfer& transfer) override;
  void store(const TransientProblem& run, Checkpoint& checkpoint) const override;
  void restore(const TransientProblem& run, Checkpoint& checkpoint) override;
  void append_to(NamedValues& fields) const;

 private:
  void look_at(const TransientProblem& run);

  const std::vector<CrossingLevel>& levels_;
  std::vector<Vector> times_;
  double t_ = 0;
  std::vector<Vector> excesses_;  ///< at that time; positive beyond each level
};

}  // namespace specfrac
