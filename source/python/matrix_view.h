// A SciPy matrix as the library sees it.

#pragma once

#include "python/conversions.h"
#include "user_matrices/user_matrices.h"

namespace specfrac::python {

/// The rows, the columns and the values of a matrix's entries, and whether the rows are compressed to their starts.
using MatrixArrays = std::tuple<py::buffer, py::buffer, py::buffer, bool>;

/// It is made with the GIL, and read without. Entries may be unsorted and repeated. Throws InputError for bad indices.
class MatrixView {
 public:
  MatrixView(const MatrixArrays& arrays, std::string name)
      : rows_(std::get<0>(arrays)),
        columns_(std::get<1>(arrays)),
        values_(std::get<2>(arrays)),
        is_compressed_(std::get<3>(arrays)),
        name_(std::move(name)) {}

  std::size_t size() const { return values_.size(); }
  const std::string& name() const { return name_; }

  NamedMatrix own_rows(const Partition& partition) const {
    return {rows_.holds<std::int32_t>() ? copy<std::int32_t>(partition) : copy<std::int64_t>(partition), name_};
  }

 private:
  template <typename Index>
  void check(const Index* rows, const Index* columns, GlobalIndex n) const {
    const bool is_whole =
        columns_.size() == size() &&
        (is_compressed_ ? rows_.size() == static_cast<std::size_t>(n) + 1 && rows[0] == 0 &&
                              static_cast<std::size_t>(rows[n]) <= size() && std::is_sorted(rows, rows + n + 1)
                        : rows_.size() == size());
    if (!is_whole) throw InputError(name_ + " is damaged: its arrays do not fit together");
    const auto is_outside = [n](Index index) { return index < 0 || index >= n; };
    if (std::any_of(columns, columns + (is_compressed_ ? rows[n] : size()), is_outside) ||
        (!is_compressed_ && std::any_of(rows, rows + size(), is_outside)))
      throw InputError(name_ + " has an index outside its shape");
  }

  template <typename Index>
  static bool has_sorted_rows(const Index* starts, const Index* columns, GlobalIndex n) {
    for (GlobalIndex i = 0; i < n; ++i)
      if (const Index* end = columns + starts[i + 1];
          std::adjacent_find(columns + starts[i], end, std::greater_equal<>()) != end)
        return false;
    return true;
  }

  template <typename Index>
  SparseMatrix copy(const Partition& partition) const {
    const auto* rows = rows_.data<Index>();
    const auto* columns = columns_.data<Index>();
    const auto* values = values_.data<double>();
    const GlobalIndex n = partition.size();
    partition.comm().agree([&] { check(rows, columns, n); });
    // The usual matrix is in our own form already.
    if (is_compressed_ && partition.comm().size() == 1 && size() <= INT32_MAX && has_sorted_rows(rows, columns, n))
      return {{{rows, rows + n + 1}, {columns, columns + rows[n]}, {values, values + rows[n]}}, Halo(partition, {})};

    std::vector<Triplet> own;
    own.reserve(size() / partition.comm().size());
    if (is_compressed_) {
      for (GlobalIndex i = partition.first(); partition.owns(i); ++i)
        for (Index k = rows[i]; k < rows[i + 1]; ++k) own.push_back({i, columns[k], values[k]});
    } else {
      for (std::size_t k = 0; k < size(); ++k)
        if (partition.owns(rows[k])) own.push_back({rows[k], columns[k], values[k]});
    }
    return from_triplets(partition, std::move(own));
  }

  FlatArray rows_;
  FlatArray columns_;
  FlatArray values_;
  bool is_compressed_;
  std::string name_;
};

}  // namespace specfrac::python
