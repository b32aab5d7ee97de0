// The iteration of the batched solver.

#pragma once

#include "multigrid/cycle.h"
#include "solvers/solver_settings.h"

namespace specfrac {

/// Thrown on all ranks by a solver that should give way to a sturdier one.
struct Stalled : std::exception {
  explicit Stalled(bool by_rounding) : is_by_rounding(by_rounding) {}
  bool is_by_rounding;  ///< and not by slow progress
};

struct MultigridChoice {
  bool is_single_precision;
  Coarsening coarsening;
  /// It throws Stalled once it expects to need more iterations than this.
  int patience;
};

/// The lanes that are left over repeat the first.
PerBatch<double> shifts_of(const Terms& terms);

/// Multigrid-preconditioned CG with one hierarchy for all shifts, and the shifts in SIMD lanes. With Solver/Precision =
/// auto it throws Stalled if the hierarchy does not fit single precision. The arguments must outlive it.
std::unique_ptr<ExploringSolver> make_multigrid_cg(const Pencil& pencil, const NullSpace& null_space,
                                                   const SolverSettings& settings, const MultigridChoice& choice);

}  // namespace specfrac
