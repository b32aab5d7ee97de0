// A user's own stiffness and mass matrices, checked and ready for the solvers.

#pragma once

#include "solvers/solver_settings.h"
#include "user_matrices/isolated_rows.h"
#include "user_matrices/saved_digits.h"

namespace specfrac {

struct NamedMatrix {
  SparseMatrix matrix;
  std::string name;  ///< starts each message
};

/// Shares out the rows of a matrix that every rank has whole. Throws InputError if they would not fit into memory,
/// which a matrix of few entries does not rule out.
Partition even_partition(const Communicator& comm, GlobalIndex rows, std::size_t entries, const std::string& name);

/// S may be any symmetric matrix that is positive semidefinite to the digits that it was saved with.
class UserMatrices {
 public:
  /// Without a mass, M is the identity. Throws InputError.
  UserMatrices(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass, const SolverSettings& settings);

  SavedDigits digits;
  IsolatedRows isolated;
  Pencil pencil;  ///< of the other rows
  NullSpace null_space;

 private:
  struct Symmetric;
  UserMatrices(Symmetric matrices, const std::string& name, const SolverSettings& settings);
};

}  // namespace specfrac
