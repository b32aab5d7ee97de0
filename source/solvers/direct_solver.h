// The batched solver's last resort.

#pragma once

#include "solvers/solver_settings.h"

namespace specfrac {

/// One sparse factorisation for each shift. The arguments must outlive the solver.
std::unique_ptr<ExploringSolver> make_direct_solver(const Pencil& pencil, const NullSpace& null_space,
                                                    const SolverSettings& settings);

}  // namespace specfrac
