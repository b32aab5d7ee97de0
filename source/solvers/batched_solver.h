// Solver/Name = batched.

#pragma once

#include "solvers/solver_settings.h"

namespace specfrac {

/// Starts with the quickest multigrid that suits the pencil, and moves on to sturdier means whenever it stalls. The
/// pencil and its null space must outlive the solver.
std::unique_ptr<ExploringSolver> make_batched_solver(const Pencil& pencil, const NullSpace& null_space,
                                                     const SolverSettings& settings);

}  // namespace specfrac
