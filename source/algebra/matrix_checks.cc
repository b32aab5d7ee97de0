// Splits a matrix into (A + Aᵀ)/2 and (A − Aᵀ)/2, and refuses it unless the second is rounding.

#include "algebra/matrix_checks.h"

#include <cmath>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

SparseMatrix checked_symmetric(const SparseMatrix& matrix, const SavedDigits& digits, const std::string& name,
                               Definiteness definiteness) {
  const Halo& halo = matrix.columns;
  const Partition& partition = halo.partition();
  const std::vector<Triplet> entries = to_triplets(matrix);
  std::vector<std::vector<Triplet>> mirrored(halo.comm().size());
  for (const Triplet& entry : entries)
    mirrored[partition.owner(entry.column)].push_back({entry.column, entry.row, entry.value});
  mirrored = halo.comm().exchange(mirrored);
  const auto half_sum = [&](double sign) {
    std::vector<Triplet> both = entries;
    for (const auto& part : mirrored)
      for (const Triplet& entry : part) both.push_back({entry.row, entry.column, sign * entry.value});
    for (Triplet& entry : both) entry.value /= 2;
    for (int i = 0; i < halo.n_owned(); ++i) both.push_back({halo.global(i), halo.global(i), 0});
    return from_triplets(partition, std::move(both));
  };

  const std::vector<Triplet> skew = to_triplets(half_sum(-1));
  SparseMatrix symmetric = half_sum(1);
  const Vector& means = symmetric.rows.value;  // on the same pattern
  const Vector diagonal = matrix.diagonal();
  halo.comm().agree([&] {
    for (std::size_t k = 0; k < skew.size(); ++k) {
      const Triplet& entry = skew[k];
      const double own_diagonal = diagonal[entry.row - partition.first()];
      if (!std::isfinite(entry.value))
        throw InputError(cat(name, " has an entry that is not finite in row ", entry.row + 1));
      if (std::abs(entry.value) > 1e-12 * std::abs(own_diagonal) &&
          std::abs(entry.value) > digits.worst_error(means[k]))
        throw InputError(cat(name, " is not symmetric: the entries (", entry.row + 1, ", ", entry.column + 1, ") and (",
                             entry.column + 1, ", ", entry.row + 1, ") differ by ", 2 * std::abs(entry.value)));
      if (!(own_diagonal > 0) && (definiteness == Definiteness::definite || means[k] != 0))
        throw InputError(
            cat(name, " is not positive definite: its diagonal in row ", entry.row + 1, " is ", own_diagonal));
    }
  });
  return symmetric;
}

}  // namespace specfrac
