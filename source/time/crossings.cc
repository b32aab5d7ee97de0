// Finds the zero of the straight line between the ends of a step.

#include "time/crossings.h"

namespace specfrac {

CrossingMaps::CrossingMaps(const std::vector<CrossingLevel>& levels, const std::vector<Vector>& values)
    : levels_(levels), times_(excesses_of(values)), excesses_(times_) {
  for (Vector& map : times_)
    for (double& time : map) time = time > 0 ? 0 : -1;
}

std::vector<Vector> CrossingMaps::excesses_of(const std::vector<Vector>& values) const {
  std::vector<Vector> excesses;
  for (const CrossingLevel& level : levels_)
    for (double& value : excesses.emplace_back(values[level.species])) value = level.sign * (value - level.value);
  return excesses;
}

void CrossingMaps::advance_to(double t, const std::vector<Vector>& values) {
  const std::vector<Vector> before = std::exchange(excesses_, excesses_of(values));
  for (std::size_t m = 0; m < times_.size(); ++m)
    for (std::size_t i = 0; i < times_[m].size(); ++i)
      if (times_[m][i] < 0 && excesses_[m][i] > 0)
        times_[m][i] = t_ + (t - t_) * (before[m][i] < 0 ? before[m][i] / (before[m][i] - excesses_[m][i]) : 0);
  t_ = t;
}

void CrossingMaps::restore(std::vector<Vector> times, double t, const std::vector<Vector>& values) {
  times_ = std::move(times);
  t_ = t;
  excesses_ = excesses_of(values);
}

void CrossingMaps::append_to(NamedValues& fields) const {
  for (std::size_t m = 0; m < times_.size(); ++m) fields.emplace_back(levels_[m].name, times_[m]);
}

}  // namespace specfrac
