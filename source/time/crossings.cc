// Finds the zero of the straight line between the ends of a step.

#include "time/crossings.h"

namespace specfrac {

void CrossingMaps::look_at(const TransientProblem& run) {
  t_ = run.state().t;
  excesses_.clear();
  for (const CrossingLevel& level : levels_)
    for (double& value : excesses_.emplace_back(run.state().values[level.species]))
      value = level.sign * (value - level.value);
}

void CrossingMaps::start(const TransientProblem& run) {
  look_at(run);
  times_ = excesses_;
  for (Vector& map : times_)
    for (double& time : map) time = time > 0 ? 0 : -1;
}

bool CrossingMaps::follow(const TransientProblem& run) {
  const double start = t_;
  const std::vector<Vector> before = std::exchange(excesses_, {});
  look_at(run);
  for (std::size_t m = 0; m < times_.size(); ++m)
    for (std::size_t i = 0; i < times_[m].size(); ++i)
      if (times_[m][i] < 0 && excesses_[m][i] > 0)
        times_[m][i] = start + (t_ - start) * (before[m][i] < 0 ? before[m][i] / (before[m][i] - excesses_[m][i]) : 0);
  return true;
}

std::vector<Vector> CrossingMaps::records() const {
  std::vector<Vector> maps = times_;
  for (Vector& map : maps) std::replace(map.begin(), map.end(), -1.0, t_);
  return maps;
}

void CrossingMaps::move(const TransientProblem& run, const CellTransfer& transfer) {
  look_at(run);
  const std::vector<Vector> continuous = records();
  for (std::size_t m = 0; m < times_.size(); ++m) {
    Vector has_crossed = times_[m];
    for (double& value : has_crossed) value = value < 0 ? 0 : 1;
    has_crossed = transfer.means_of(transfer.to_cells(has_crossed));
    Vector& map = times_[m] = transfer.means_of(transfer.to_cells(continuous[m]));
    for (std::size_t i = 0; i < map.size(); ++i)
      map[i] = has_crossed[i] > 0.5 || excesses_[m][i] > 0 ? std::clamp(map[i], 0.0, t_) : -1;
  }
}

void CrossingMaps::store(const TransientProblem& run, Checkpoint& checkpoint) const {
  if (times_.empty()) return;
  const Halo& halo = run.space()->nodes().halo;
  checkpoint.maps = times_;
  checkpoint.node_keys = run.space()->node_keys();
  halo.synchronize(checkpoint.node_keys, [](std::int64_t a, std::int64_t b) { return std::max(a, b); });
  checkpoint.node_keys.resize(halo.n_owned());
}

void CrossingMaps::restore(const TransientProblem& run, Checkpoint& checkpoint) {
  look_at(run);
  times_ = std::move(checkpoint.maps);
  for (Vector& map : times_) map = run.space()->nodes().halo.with_ghosts(map);
}

void CrossingMaps::append_to(NamedValues& fields) const {
  for (std::size_t m = 0; m < times_.size(); ++m) fields.emplace_back(levels_[m].name, times_[m]);
}

}  // namespace specfrac
