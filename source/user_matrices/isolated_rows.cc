// Finds the rows that couple to no other, and numbers the others anew.

#include "user_matrices/isolated_rows.h"

namespace specfrac {
namespace {

/// deal.II keeps zeros in the pattern of such a row.
bool is_coupled(const SparseRows& rows, int i) {
  for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
    if (rows.column[k] != i && rows.value[k] != 0) return true;
  return false;
}

double diagonal_of_isolated(const SparseRows& rows, int i) {
  return std::accumulate(rows.value.begin() + rows.start[i], rows.value.begin() + rows.start[i + 1], 0.0);
}

}  // namespace

IsolatedRows::IsolatedRows(SparseMatrix& stiffness, std::optional<SparseMatrix>& mass) {
  bool has_couplings = false;
  for (int i = 0; i < stiffness.rows.size(); ++i) {
    if (is_coupled(stiffness.rows, i) || (mass && is_coupled(mass->rows, i))) {
      has_couplings = true;
    } else if (const double diagonal = diagonal_of_isolated(stiffness.rows, i); diagonal > 0) {
      const double own_mass = mass ? diagonal_of_isolated(mass->rows, i) : 1;
      rows_.push_back({i, diagonal / own_mass, own_mass});
    }
  }
  const Communicator comm = stiffness.columns.comm();
  if (!comm.any(has_couplings)) rows_.clear();
  if (!comm.any(!rows_.empty())) return;
  const Partition partition(comm, stiffness.rows.size() - rows_.size());
  stiffness = rest_of(stiffness, partition);
  if (mass) mass = rest_of(*mass, partition);
}

SparseMatrix IsolatedRows::rest_of(const SparseMatrix& matrix, const Partition& partition) const {
  const SparseRows& rows = matrix.rows;
  std::vector<GlobalIndex> numbers(rows.size(), 0);
  for (const Row& row : rows_) numbers[row.index] = -1;
  GlobalIndex next = partition.first();
  for (GlobalIndex& number : numbers)
    if (number == 0) number = next++;
  numbers = matrix.columns.with_ghosts(std::move(numbers));
  std::vector<Triplet> entries;
  entries.reserve(rows.value.size());
  for (int i = 0; i < rows.size(); ++i)
    for (int k = rows.start[i]; numbers[i] >= 0 && k < rows.start[i + 1]; ++k)
      if (numbers[rows.column[k]] >= 0) entries.push_back({numbers[i], numbers[rows.column[k]], rows.value[k]});
  return from_triplets(partition, std::move(entries));
}

Vector IsolatedRows::rest_of(Vector whole) const {
  if (rows_.empty()) return whole;
  Vector rest;
  rest.reserve(whole.size() - rows_.size());
  auto from = whole.begin();
  for (const Row& row : rows_) {
    rest.insert(rest.end(), from, whole.begin() + row.index);
    from = whole.begin() + row.index + 1;
  }
  rest.insert(rest.end(), from, whole.end());
  return rest;
}

Vector IsolatedRows::whole_of(Vector rest) const {
  if (rows_.empty()) return rest;
  Vector whole(rest.size() + rows_.size(), 0);
  for (std::size_t i = 0, passed = 0; i < whole.size(); ++i) {
    if (passed < rows_.size() && rows_[passed].index == static_cast<int>(i))
      ++passed;
    else
      whole[i] = rest[i - passed];
  }
  return whole;
}

}  // namespace specfrac
