// Measures the bytes per second that the kernels move, beside a plain triad.

#include "baselines.h"
#include "multigrid/cycle.h"

namespace specfrac {

Bandwidth measure_bandwidth(const Pencil& pencil, const Vector& load, Instructions instructions) {
  constexpr int lanes = 8;
  MultigridCycle<float> cycle(pencil, {}, kernels_for(instructions));
  const Hierarchy<float>& hierarchy = cycle.hierarchy();
  PerBatch<double> shifts{};  // so large that the cycle stays on the finest level
  shifts.fill(10 * hierarchy.levels[0].dominant_shift * hierarchy.stiffness_scale / hierarchy.mass_scale);
  const PerBatch<double> zeros{};
  Vector u(load.size(), 0);
  cycle.start(lanes, shifts);
  cycle.descend(load, 1 / largest_magnitude(pencil.comm(), load));
  cycle.ascend(nullptr);
  const double seconds = best_seconds([&] {
    cycle.descend(zeros, zeros, u);
    cycle.ascend(&zeros);
  });

  // Per lane: r is read and written in double; x is written, then read and written; p is read, then read and written.
  // Per row: u twice, the mass, the row sum, the three scalars twice, and three row starts.
  const auto rows = static_cast<double>(load.size());
  const auto entries = static_cast<double>(pencil.stiffness().rows.value.size());
  const double bytes = rows * (lanes * (16 + 12 + 12) + 16 + 16 + 24 + 12) + 12 * entries + 8 * (entries - rows);

  Vector a(static_cast<std::size_t>(bytes / 32), 1);
  const Vector b = a;
  return {bytes / seconds, 24 * static_cast<double>(a.size()) / best_seconds([&] { add_scaled(a, 0.5, b); })};
}

}  // namespace specfrac
