// Checks both matrices, sets isolated rows aside, mends row sums that rounding has spoilt, and finds the null space.

#include "user_matrices/user_matrices.h"

#include <cmath>

#include "base/memory.h"
#include "base/text.h"
#include "specfrac/base/error.h"
#include "user_matrices/matrix_checks.h"
#include "user_matrices/null_search.h"

namespace specfrac {
namespace {

/// Makes the rows sum to zero on each piece where rounding explains their sums. Returns whether that changed any.
bool mend_row_sums(Pencil& pencil, const SavedDigits& digits) {
  SparseRows& rows = pencil.stiffness_to_mend().rows;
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
  const SparseRows& rows = pencil.stiffness().rows;
  bool holds = !pencil.sparse_mass ||
               std::all_of(pencil.sparse_mass->begin(), pencil.sparse_mass->end(), [](double m) { return m >= 0; });
  for (int i = 0; holds && i < rows.size(); ++i) {
    holds = pencil.row_sums[i] >= 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      holds = holds && (rows.column[k] == i || rows.value[k] <= 0);
  }
  return !pencil.comm().any(!holds);
}

Pencil mended_pencil(SparseMatrix stiffness, std::optional<SparseMatrix> mass, const SavedDigits& digits,
                     const std::string& name, const SolverSettings& settings) {
  const int n = stiffness.rows.size();
  Pencil pencil = mass ? Pencil(std::move(stiffness), std::move(*mass)) : Pencil(std::move(stiffness), Vector(n, 1));
  if (digits.is_rounded() && mend_row_sums(pencil, digits))
    settings.note(cat(name, " has rows that sum to zero within its ", digits.digits(),
                      " digits; the diagonal is mended so that they do exactly"));
  pencil.is_monotone = has_monotone_signs(pencil);
  return pencil;
}

}  // namespace

Partition even_partition(const Communicator& comm, GlobalIndex rows, std::size_t entries, const std::string& name) {
  const double bytes = (300 * static_cast<double>(rows) + 50 * static_cast<double>(entries)) / comm.size();
  if (const std::string shortage = memory_shortage(comm, bytes); !shortage.empty())
    throw InputError(cat(name, ": its ", rows, " rows would ", shortage));
  return {comm, static_cast<std::size_t>(rows * (comm.rank() + 1) / comm.size() - rows * comm.rank() / comm.size())};
}

struct UserMatrices::Symmetric {
  Symmetric(const NamedMatrix& s, const std::optional<NamedMatrix>& m)
      : digits(s.matrix.columns.comm(), s.matrix.rows.value),
        stiffness(checked_symmetric(s.matrix, digits, s.name, Definiteness::semidefinite)) {
    if (m)
      mass = checked_symmetric(m->matrix, SavedDigits(s.matrix.columns.comm(), m->matrix.rows.value), m->name,
                               Definiteness::definite);
  }

  SavedDigits digits;
  SparseMatrix stiffness;
  std::optional<SparseMatrix> mass;
};

UserMatrices::UserMatrices(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass,
                           const SolverSettings& settings)
    : UserMatrices(Symmetric(stiffness, mass), stiffness.name, settings) {}

UserMatrices::UserMatrices(Symmetric matrices, const std::string& name, const SolverSettings& settings)
    : digits(matrices.digits),
      isolated(matrices.stiffness, matrices.mass),
      pencil(mended_pencil(std::move(matrices.stiffness), std::move(matrices.mass), digits, name, settings)),
      null_space(pencil) {
  complete_null_space(pencil, digits, settings, null_space);
  if (!null_space.is_exact())
    settings.note(cat(name, " is singular within its ", digits.is_rounded() ? digits.digits() : 16,
                      " digits; its null space has dimension ", null_space.dimension()));
}

}  // namespace specfrac
