// Conversions between our matrices and those of Trilinos.

#pragma once

#include <memory>

#include "algebra/pencil.h"

class Epetra_CrsMatrix;

namespace specfrac {

/// The matrix with the pattern of S and these values.
std::shared_ptr<Epetra_CrsMatrix> to_epetra(const Pencil& pencil, const Vector& values);
/// S + shift · M
inline std::shared_ptr<Epetra_CrsMatrix> to_epetra(const Pencil& pencil, double shift) {
  return to_epetra(pencil, pencil.shifted_values(shift));
}

/// The rows of a square matrix, renumbered so that each rank's rows are consecutive in the order of the row map.
SparseMatrix from_epetra(const Epetra_CrsMatrix& matrix, const Communicator& comm);

}  // namespace specfrac
