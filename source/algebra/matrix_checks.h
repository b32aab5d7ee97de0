// The checks that a user's matrix must pass.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// A user's matrix with its rounding errors evened out between a_ij and a_ji. Throws an InputError that starts with
/// `name` if it is not symmetric, or has an entry that is not finite or a diagonal that is not positive.
SparseMatrix checked_symmetric(const SparseMatrix& matrix, const std::string& name);

}  // namespace specfrac
