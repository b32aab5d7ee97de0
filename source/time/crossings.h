// Maps of the time at which a species first crosses a level.

#pragma once

#include "output/vtu.h"
#include "steppers/time_settings.h"

namespace specfrac {

/// One map for each of Output/Crossings. A node has −1 until it has crossed, and 0 if it starts beyond the level.
class CrossingMaps {
 public:
  /// The levels must outlive it. The values are those of all species at t = 0.
  CrossingMaps(const std::vector<CrossingLevel>& levels, const std::vector<Vector>& values);

  /// Takes the values of the next time. They count as linear in between.
  void advance_to(double t, const std::vector<Vector>& values);
  const std::vector<Vector>& times() const { return times_; }
  /// Goes on from these maps and values.
  void restore(std::vector<Vector> times, double t, const std::vector<Vector>& values);
  void append_to(NamedValues& fields) const;

 private:
  /// Positive beyond each level.
  std::vector<Vector> excesses_of(const std::vector<Vector>& values) const;

  const std::vector<CrossingLevel>& levels_;
  std::vector<Vector> times_;
  double t_ = 0;
  std::vector<Vector> excesses_;  ///< at that time
};

}  // namespace specfrac
