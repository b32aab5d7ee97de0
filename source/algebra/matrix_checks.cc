// Splits a matrix into (A + Aᵀ)/2 and (A − Aᵀ)/2, and refuses it unless the second is rounding.

#include "algebra/matrix_checks.h"

#include <cmath>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

SparseMatrix checked_symmetric(const SparseMatrix& matrix, const std::string& name) {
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
    return from_triplets(partition, std::move(both));
  };

  const std::vector<Triplet> skew = to_triplets(half_sum(-1));
  const Vector diagonal = matrix.diagonal();
  halo.comm().agree([&] {
    for (const Triplet& entry : skew) {
      if (!std::isfinite(entry.value))
        throw InputError(cat(name, " has an entry that is not finite in row ", entry.row + 1));
      if (std::abs(entry.value) > 1e-12 * std::abs(diagonal[entry.row - partition.first()]))
        throw InputError(cat(name, " is not symmetric: the entries (", entry.row + 1, ", ", entry.column + 1, ") and (",
                             entry.column + 1, ", ", entry.row + 1, ") differ by ", 2 * std::abs(entry.value)));
    }
    for (int i = 0; i < halo.n_owned(); ++i)
      if (!(diagonal[i] > 0))
        throw InputError(
            cat(name, " is not positive definite: its diagonal in row ", halo.global(i) + 1, " is ", diagonal[i]));
  });
  return half_sum(1);
}

}  // namespace specfrac
