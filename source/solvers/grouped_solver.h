// Solver/Groups: parallel work across the shifts, with any solver.

#pragma once

#include "solvers/shifted_solver.h"

namespace specfrac {

using SolverFactory = std::function<std::unique_ptr<ShiftedSolver>(const Pencil&, const NullSpace&)>;

/// Splits the ranks into groups that each hold the whole pencil and take a share of the shifts (survey §7.2).
std::unique_ptr<ShiftedSolver> make_grouped_solver(const Pencil& pencil, const NullSpace& null_space, int groups,
                                                   const SolverFactory& factory);

/// Consecutive ranges of the terms with about equal expected cost: group g takes result[g] to result[g+1] − 1.
std::vector<int> share_out(const Terms& terms, const Spectrum& spectrum, int groups);

}  // namespace specfrac
