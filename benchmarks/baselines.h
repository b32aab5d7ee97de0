// The measurements that the contest sets beside the batched solver.

#pragma once

#include <cmath>

#include "base/stopwatch.h"
#include "multigrid/kernels/processor.h"
#include "solvers/shifted_solver.h"

namespace specfrac {

template <typename Work>
double best_seconds(const Work& work) {
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 5; ++repeat) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  }
  return best;
}

/// Seconds for CG with one hypre BoomerAMG per shift, without the time to convert the matrices. Each shift gets the
/// residual that the solver "ml" would give it. Negative if deal.II lacks PETSc.
double time_hypre(const Pencil& pencil, const Terms& terms, const Vector& load, const Spectrum& spectrum,
                  double tolerance, int dimension, Vector& u);

struct Bandwidth {
  double kernels;  ///< bytes per second that the two passes over the finest level must move
  double triad;    ///< of a[i] += s · b[i] on as much memory
};
Bandwidth measure_bandwidth(const Pencil& pencil, const Vector& load, Instructions instructions);

}  // namespace specfrac
