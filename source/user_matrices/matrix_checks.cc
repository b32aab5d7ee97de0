// Splits a matrix into (A + Aᵀ)/2 and (A − Aᵀ)/2, and refuses it unless the second is rounding.

#include "user_matrices/matrix_checks.h"

#include <cmath>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Whether each row holds its diagonal, and the matrix equals its transpose.
bool is_exactly_symmetric(const SparseMatrix& matrix, const SparseMatrix& mirrored) {
  const SparseRows& rows = matrix.rows;
  bool holds = rows.start == mirrored.rows.start && rows.value == mirrored.rows.value;
  for (int i = 0; holds && i < rows.size(); ++i) {
    bool has_diagonal = false;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      has_diagonal = has_diagonal || rows.column[k] == i;
      holds = holds && matrix.columns.global(rows.column[k]) == mirrored.columns.global(mirrored.rows.column[k]);
    }
    holds = holds && has_diagonal;
  }
  return !matrix.columns.comm().any(!holds);
}

/// (a + sign · b)/2, with an entry on each diagonal.
SparseMatrix half_sum(const SparseMatrix& a, double sign, const SparseMatrix& b) {
  std::vector<Triplet> both = to_triplets(a);
  both.reserve(both.size() + b.rows.value.size() + a.rows.size());
  for (const Triplet& entry : to_triplets(b)) both.push_back({entry.row, entry.column, sign * entry.value});
  for (Triplet& entry : both) entry.value /= 2;
  for (int i = 0; i < a.rows.size(); ++i) both.push_back({a.columns.global(i), a.columns.global(i), 0});
  return from_triplets(a.columns.partition(), std::move(both));
}

}  // namespace

SparseMatrix checked_symmetric(const SparseMatrix& matrix, const SavedDigits& digits, const std::string& name,
                               Definiteness definiteness) {
  SparseMatrix symmetric = sum_over_ranks(transposed(matrix.rows, matrix.columns.n_local()), matrix.columns);
  Vector skew;  // on the same pattern
  if (!is_exactly_symmetric(matrix, symmetric)) {
    skew = half_sum(matrix, -1, symmetric).rows.value;
    symmetric = half_sum(matrix, 1, symmetric);
  }
  const SparseRows& means = symmetric.rows;
  const Halo& halo = symmetric.columns;
  const Vector diagonal = matrix.diagonal();
  halo.comm().agree([&] {
    for (int i = 0; i < means.size(); ++i) {
      const GlobalIndex row = halo.global(i) + 1;
      for (int k = means.start[i]; k < means.start[i + 1]; ++k) {
        const double difference = skew.empty() ? 0 : std::abs(skew[k]);
        const GlobalIndex column = halo.global(means.column[k]) + 1;
        if (!std::isfinite(means.value[k]) || !std::isfinite(difference) || !std::isfinite(diagonal[i]))
          throw InputError(cat(name, " has an entry that is not finite in row ", row));
        if (difference > 1e-12 * std::abs(diagonal[i]) && difference > digits.worst_error(means.value[k]))
          throw InputError(cat(name, " is not symmetric: the entries (", row, ", ", column, ") and (", column, ", ",
                               row, ") differ by ", 2 * difference));
        if (!(diagonal[i] > 0) && (definiteness == Definiteness::definite || means.value[k] != 0))
          throw InputError(cat(name, " is not positive definite: its diagonal in row ", row, " is ", diagonal[i]));
      }
    }
  });
  return symmetric;
}

}  // namespace specfrac
