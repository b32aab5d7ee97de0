// A user's own stiffness and mass matrices, checked and ready for the solvers.

#pragma once

#include "algebra/saved_digits.h"
#include "solvers/solver_settings.h"

namespace specfrac {

struct NamedMatrix {
  SparseMatrix matrix;
  std::string name;  ///< starts each message
};

/// S may be any symmetric matrix that is positive semidefinite to the digits that it was saved with.
struct UserMatrices {
  /// Without a mass, M is the identity. Throws InputError.
  UserMatrices(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass, const SolverSettings& settings);

  SavedDigits digits;
  Pencil pencil;
  NullSpace null_space;
};

}  // namespace specfrac
