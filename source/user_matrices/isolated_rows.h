// The rows that Dirichlet and hanging nodes leave in a user's matrices.

#pragma once

#include <optional>

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// Rows with nothing but a positive diagonal in both S and M. Each is an eigenvector by itself, whose eigenvalue is
/// arbitrary. Left in the matrices, they would widen the spectrum and so cost shifts.
class IsolatedRows {
 public:
  struct Row {
    int index;
    double eigenvalue;
    double mass;
  };

  /// Takes them out of both symmetric matrices, unless there are no others. Collective.
  IsolatedRows(SparseMatrix& stiffness, std::optional<SparseMatrix>& mass);

  /// Those of this rank, ascending.
  const std::vector<Row>& rows() const { return rows_; }
  /// The other rows' entries of a vector.
  Vector rest_of(Vector whole) const;
  /// The vector with these entries in the other rows, and zeros.
  Vector whole_of(Vector rest) const;

 private:
  SparseMatrix rest_of(const SparseMatrix& matrix, const Partition& partition) const;

  std::vector<Row> rows_;
};

}  // namespace specfrac
