#pragma once

#include "solvers/batched_solver.h"
#include "solvers/null_space.h"

namespace specfrac {

/// `high` and `mass_floor`, which need no solve. The lower bounds are left at the least that rounding can resolve.
Spectrum upper_spectrum(const Pencil& pencil);

/// All bounds. `sharp` asks for λ1 within about 1%, at the cost of several solves.
Spectrum bound_spectrum(const Pencil& pencil, const NullSpace& null_space, BatchedSolver& solver, bool sharp);

}  // namespace specfrac
