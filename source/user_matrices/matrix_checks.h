// The checks that a user's matrix must pass.

#pragma once

#include "algebra/sparse_matrix.h"
#include "user_matrices/saved_digits.h"

namespace specfrac {

enum class Definiteness { definite, semidefinite };

/// A user's matrix with its rounding errors evened out between a_ij and a_ji, and with a diagonal entry in every row.
/// Throws an InputError that starts with `name` if it is not symmetric, has an entry that is not finite, or has a
/// diagonal that rules out its definiteness.
SparseMatrix checked_symmetric(const SparseMatrix& matrix, const SavedDigits& digits, const std::string& name,
                               Definiteness definiteness);

}  // namespace specfrac
