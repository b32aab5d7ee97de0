// Builds compressed rows in the loops where that is most of the work.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// The caller bounds the length of each row, so that no entry needs a check of its own.
template <typename Real>
class RowWriter {
 public:
  /// Its values start at zero.
  struct Room {
    int* column;
    Real* value;
  };

  RowWriter(int rows, std::size_t expected_entries) {
    rows_.start.resize(rows + std::size_t{1});
    rows_.reserve(rows, expected_entries + step);
  }

  Room begin_row(std::size_t most) {
    if (used_ + most > size_) size_ = grow(rows_, used_ + most);
    return {rows_.column.data() + used_, rows_.value.data() + used_};
  }
  void end_row(std::size_t length) { rows_.start[++done_] = static_cast<int>(used_ += length); }
  /// The entries of the rows that have ended.
  std::size_t used() const { return used_; }

  /// The rows that have ended.
  Rows<Real> finish() {
    rows_.start.resize(done_ + 1);
    rows_.column.resize(used_);
    rows_.value.resize(used_);
    return std::move(rows_);
  }

 private:
  /// Clearing so many entries at a time brings their memory into the cache, and does not push it out again.
  static constexpr std::size_t step = 1024;

  [[gnu::noinline]] static std::size_t grow(Rows<Real>& rows, std::size_t needed) {
    if (needed + step > INT32_MAX) throw_too_many_entries();
    rows.column.resize(needed + step);
    rows.value.resize(needed + step);
    return needed + step;
  }

  Rows<Real> rows_;
  std::size_t done_ = 0;
  std::size_t used_ = 0;
  std::size_t size_ = 0;
};

/// Sums the entries of each row in their final place, in the order in which their columns first appear.
class RowSummer {
 public:
  /// The row that is being summed.
  class Row {
   public:
    double& operator[](int j) {
      const std::size_t known = places_[j];
      const std::size_t place = known < first_ ? end_ : known;  // without a branch, which would be mispredicted
      end_ += static_cast<std::size_t>(known < first_);
      places_[j] = static_cast<unsigned>(place);
      columns_[place - 1] = j;
      return values_[place - 1];
    }
    void add_row(double factor, const RowsView<double>& rows, long i) {
      for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k)
        (*this)[rows.column[k]] += factor * rows.value[k];
    }

    long size() const { return static_cast<long>(end_ - first_); }
    const int* columns() const { return columns_ + first_ - 1; }
    const double* values() const { return values_ + first_ - 1; }

   private:
    friend RowSummer;
    Row(RowWriter<double>::Room room, std::size_t used, unsigned* places)
        : columns_(room.column - used), values_(room.value - used), places_(places), first_(used + 1), end_(first_) {}

    int* columns_;
    double* values_;
    unsigned* places_;
    std::size_t first_;
    std::size_t end_;
  };

  /// For a range of the rows of a matrix that is expected to have so many entries.
  RowSummer(long first, long end, long rows, int columns, std::size_t expected_entries)
      : writer_(static_cast<int>(end - first), room_for_range(first, end, rows, expected_entries)), places_(columns) {}

  /// For at most so many entries.
  Row begin_row(std::size_t most) {
    return {writer_.begin_row(std::min(most, places_.size())), writer_.used(), places_.data()};
  }
  void end_row(const Row& row) { writer_.end_row(row.size()); }
  SparseRows finish() { return writer_.finish(); }

 private:
  RowWriter<double> writer_;
  std::vector<unsigned> places_;  ///< of the last entry in each column, counted from 1
};

}  // namespace specfrac
