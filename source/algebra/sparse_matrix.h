// Matrices in compressed rows, on one rank and across ranks.

#pragma once

#include <optional>
#include <vector>

#include "algebra/rows_view.h"
#include "algebra/triplet.h"
#include "algebra/vector.h"
#include "base/halo.h"
#include "base/threads.h"

namespace specfrac {

[[noreturn]] void throw_too_many_entries();

/// Compressed rows on one rank, built row by row.
template <typename Real>
struct Rows {
  std::vector<int> start{0};
  std::vector<int> column;
  std::vector<Real> value;

  int size() const { return static_cast<int>(start.size()) - 1; }
  RowsView<Real> view() const { return {start.data(), column.data(), value.data()}; }
  void reserve(std::size_t rows, std::size_t entries) {
    start.reserve(rows + 1);
    column.reserve(entries);
    value.reserve(entries);
  }
  void clear() {
    start.resize(1);
    column.clear();
    value.clear();
  }
  void add(int j, double entry) {
    column.push_back(j);
    value.push_back(static_cast<Real>(entry));
  }
  void end_row() {
    if (column.size() > INT32_MAX) throw_too_many_entries();
    start.push_back(static_cast<int>(column.size()));
    // The next rows would otherwise wait for their fresh memory.
    if (value.size() + 160 > std::min(value.capacity(), column.capacity())) return;
    __builtin_prefetch(column.data() + column.size() + 128, 1);
    __builtin_prefetch(value.data() + value.size() + 128, 1);
    __builtin_prefetch(value.data() + value.size() + 136, 1);
  }
};
using SparseRows = Rows<double>;

/// A matrix, and perhaps the entries of a second one on its pattern.
struct PairedRows {
  SparseRows rows;
  Vector paired{};
};

/// Sums the entries of one row, of any length. RowSummer is faster, but can neither sort a row nor hand it over.
class RowAccumulator {
 public:
  explicit RowAccumulator(int columns) : slots_(columns), touched_(columns + 1) {}

  void add(int j, double entry) {
    Slot& slot = slots_[j];
    touched_[count_] = j;  // without a branch, which would be mispredicted
    count_ += slot.is_free;
    slot = {slot.sum + entry, 0};
  }
  void add_row(double factor, const SparseRows& rows, int i) {
    for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) add(rows.column[k], factor * rows.value[k]);
  }
  void sort() { std::sort(touched_.begin(), touched_.begin() + count_); }
  /// Appends the row and starts the next.
  void move_to(SparseRows& rows) {
    for (int k = 0; k < count_; ++k) {
      rows.add(touched_[k], slots_[touched_[k]].sum);
      slots_[touched_[k]] = {};
    }
    rows.end_row();
    count_ = 0;
  }

 private:
  struct Slot {
    double sum = 0;
    long is_free = 1;
  };
  std::vector<Slot> slots_;
  std::vector<int> touched_;
  long count_ = 0;
};

/// The entries to reserve for a range of so many rows. The first has room for all, so that stacking need not move it.
inline std::size_t room_for_range(long first, long end, long rows, std::size_t entries) {
  return first == 0 ? entries : entries * (end - first) / rows * 9 / 8;
}
/// The rows that write(first, end) gives for the ranges, on all threads.
SparseRows rows_by_ranges(const Ranges& ranges, const std::function<SparseRows(long first, long end)>& write);
SparseRows stacked(std::vector<SparseRows> parts);
SparseRows transposed(const SparseRows& rows, int columns);
std::size_t longest_row(const SparseRows& rows);
SparseRows product(const SparseRows& left, const SparseRows& right, int columns);
/// rows · x
Vector multiply(const SparseRows& rows, const Vector& x);

/// One rank's rows of a distributed matrix. Column indices are local indices of `columns`.
struct SparseMatrix {
  SparseRows rows;
  Halo columns;

  /// Takes the owned part of x.
  Vector operator*(const Vector& x) const { return multiply(rows, columns.with_ghosts(x)); }
  /// The owned part of this matrix's transpose times y.
  Vector transposed_times(const Vector& y) const;
  Vector diagonal() const;
};

/// The same as PairedRows, across ranks.
struct PairedMatrix {
  SparseMatrix matrix;
  std::optional<Vector> paired;
};

/// A square matrix with sorted rows, from entries of owned rows. Repeated entries are summed.
SparseMatrix from_triplets(const Partition& partition, std::vector<Triplet> entries);
std::vector<Triplet> to_triplets(const SparseMatrix& square);

/// The sum over all ranks of `part`, whose rows and columns are local indices of `halo`. Sorted rows stay sorted.
SparseMatrix sum_over_ranks(SparseRows part, const Halo& halo);
/// The same for both matrices, if all ranks have the second.
PairedMatrix sum_over_ranks(PairedRows parts, const Halo& halo);

/// Appends the rows that `rows` has as ghosts, and widens the column halo to suit them.
SparseMatrix with_ghost_rows(SparseMatrix matrix, const Halo& rows);

}  // namespace specfrac
