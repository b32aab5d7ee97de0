// Checks both matrices, mends row sums that rounding has spoilt, and finds the null space.

#include "operators/user_matrices.h"

#include <cmath>

#include "algebra/matrix_checks.h"
#include "base/text.h"
#include "operators/null_search.h"

namespace specfrac {
namespace {

/// Makes the rows sum to zero on each piece where rounding explains their sums. Returns whether that changed any.
bool mend_row_sums(Pencil& pencil, const SavedDigits& digits) {
  SparseRows& rows = pencil.stiffness.rows;
  const auto excess = [&](std::size_t i, double (SavedDigits::*error_of)(double) const) {
    double rest = std::abs(pencil.row_sums[i]);
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) rest -= (digits.*error_of)(rows.value[k]);
    return rest;
  };
  const Pieces pieces(pencil);
  const Vector held_rows = pieces.sums([&](std::size_t i) { return excess(i, &SavedDigits::worst_error) > 0 ? 1 : 0; });
  // A small potential on short entries, as in 2.00001 beside −1, is no rounding.
  const Vector total_excess = pieces.sums([&](std::size_t i) { return excess(i, &SavedDigits::likely_error); });
  bool has_mended = false;
  for (int i = 0; i < rows.size(); ++i) {
    if (held_rows[pieces.of(i)] > 0 || total_excess[pieces.of(i)] > 0 || pencil.row_sums[i] == 0) continue;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      rows.value[k] -= rows.column[k] == i ? pencil.row_sums[i] : 0;
    pencil.row_sums[i] = 0;
    has_mended = true;
  }
  return pencil.comm().any(has_mended);
}

bool has_monotone_signs(const Pencil& pencil) {
  const SparseRows& rows = pencil.stiffness.rows;
  bool holds = !pencil.sparse_mass ||
               std::all_of(pencil.sparse_mass->begin(), pencil.sparse_mass->end(), [](double m) { return m >= 0; });
  for (int i = 0; holds && i < rows.size(); ++i) {
    holds = pencil.row_sums[i] >= 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      holds = holds && (rows.column[k] == i || rows.value[k] <= 0);
  }
  return !pencil.comm().any(!holds);
}

Pencil checked_pencil(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass, const SavedDigits& digits,
                      const SolverSettings& settings) {
  SparseMatrix own = checked_symmetric(stiffness.matrix, digits, stiffness.name, Definiteness::semidefinite);
  const Communicator comm = own.columns.comm();
  Pencil pencil =
      mass ? Pencil(std::move(own), checked_symmetric(mass->matrix, SavedDigits(comm, mass->matrix.rows.value),
                                                      mass->name, Definiteness::definite))
           : Pencil(std::move(own), Vector(stiffness.matrix.rows.size(), 1));
  if (digits.is_rounded() && mend_row_sums(pencil, digits) && settings.note)
    settings.note(cat(stiffness.name, " has rows that sum to zero within its ", digits.digits(),
                      " digits; the diagonal is mended so that they do exactly"));
  pencil.is_monotone = has_monotone_signs(pencil);
  return pencil;
}

}  // namespace

UserMatrices::UserMatrices(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass,
                           const SolverSettings& settings)
    : digits(stiffness.matrix.columns.comm(), stiffness.matrix.rows.value),
      pencil(checked_pencil(stiffness, mass, digits, settings)),
      null_space(pencil) {
  complete_null_space(pencil, digits, settings, null_space);
  if (!null_space.is_exact() && settings.note)
    settings.note(cat(stiffness.name, " is singular within its ", digits.is_rounded() ? digits.digits() : 16,
                      " digits; its null space has dimension ", null_space.dimension()));
}

}  // namespace specfrac
