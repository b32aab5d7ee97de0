// Solver/Name = batched.

#pragma once

#include "solvers/solver_settings.h"

namespace specfrac {

/// Multigrid-preconditioned CG with one hierarchy for all shifts, and the shifts in SIMD lanes.
class BatchedSolver : public ShiftedSolver {
 public:
  /// S⁻¹ load to about the given relative error. It needs no knowledge of the spectrum, and serves to find it.
  virtual Vector solve_roughly(const Vector& load, double reduction) = 0;
};

/// The pencil must outlive the solver.
std::unique_ptr<BatchedSolver> make_batched_solver(const Pencil& pencil, bool is_singular,
                                                   const SolverSettings& settings);

}  // namespace specfrac
