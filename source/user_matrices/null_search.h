// The search for null vectors of a user's matrix that are not constant.

#pragma once

#include "solvers/solver_settings.h"
#include "user_matrices/saved_digits.h"

namespace specfrac {

/// Adds every vector whose eigenvalue is zero within the rounding of the entries, such as the rigid motions of a free
/// body. Throws InputError if it meets an eigenvalue that is negative beyond that.
void complete_null_space(const Pencil& pencil, const SavedDigits& digits, const SolverSettings& settings,
                         NullSpace& null_space);

}  // namespace specfrac
