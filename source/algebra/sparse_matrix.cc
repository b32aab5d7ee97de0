// Transposes, products, and the exchange of rows between ranks.

#include "algebra/sparse_matrix.h"

#include <utility>

#include "algebra/row_writer.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

void append_row(std::vector<Triplet>& entries, GlobalIndex row, const SparseRows& rows, int i, const Halo& columns) {
  for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
    entries.push_back({row, columns.global(rows.column[k]), rows.value[k]});
}

/// Sends the entries to their ranks, and returns those received in the order of their rows.
std::vector<Triplet> deliver(const Communicator& comm, const std::vector<std::vector<Triplet>>& outgoing) {
  std::vector<Triplet> entries;
  for (const auto& part : comm.exchange(outgoing)) entries.insert(entries.end(), part.begin(), part.end());
  std::stable_sort(entries.begin(), entries.end(), [](const Triplet& a, const Triplet& b) { return a.row < b.row; });
  return entries;
}

/// A halo for the columns of both the first `count` rows and the further entries.
Halo widened(const Halo& halo, const SparseRows& rows, int count, const std::vector<Triplet>& further) {
  std::vector<GlobalIndex> needed;
  for (int k = 0; k < rows.start[count]; ++k)
    if (rows.column[k] >= halo.n_owned()) needed.push_back(halo.global(rows.column[k]));
  for (const Triplet& entry : further) needed.push_back(entry.column);
  return {halo.partition(), std::move(needed)};
}

SparseMatrix summed(const SparseRows& part, const Halo& halo) {
  std::vector<std::vector<Triplet>> outgoing(halo.comm().size());
  for (int i = halo.n_owned(); i < halo.n_local(); ++i)
    append_row(outgoing[halo.partition().owner(halo.global(i))], halo.global(i), part, i, halo);
  const std::vector<Triplet> received = deliver(halo.comm(), outgoing);

  SparseMatrix result{{}, widened(halo, part, halo.n_owned(), received)};
  result.rows.reserve(halo.n_owned(), part.value.size() + received.size());
  const auto renumbered = [&](int j) { return j < halo.n_owned() ? j : result.columns.local(halo.global(j)); };
  RowAccumulator row(result.columns.n_local());
  auto entry = received.begin();
  for (int i = 0; i < halo.n_owned(); ++i) {
    if (entry == received.end() || entry->row != halo.global(i)) {
      for (int k = part.start[i]; k < part.start[i + 1]; ++k)
        result.rows.add(renumbered(part.column[k]), part.value[k]);
      result.rows.end_row();
      continue;
    }
    for (int k = part.start[i]; k < part.start[i + 1]; ++k) row.add(renumbered(part.column[k]), part.value[k]);
    for (; entry != received.end() && entry->row == halo.global(i); ++entry)
      row.add(result.columns.local(entry->column), entry->value);
    row.sort();
    row.move_to(result.rows);
  }
  return result;
}

}  // namespace

void throw_too_many_entries() { throw ComputationError("a matrix has over 2^31 entries on one rank; use more ranks"); }

SparseRows rows_by_ranges(const Ranges& ranges, const std::function<SparseRows(long first, long end)>& write) {
  return stacked(ranges.map(write));
}

SparseRows stacked(std::vector<SparseRows> parts) {
  SparseRows all = std::move(parts[0]);
  for (auto part = parts.begin() + 1; part != parts.end(); ++part) {
    if (all.start.back() + part->value.size() > INT32_MAX) throw_too_many_entries();
    std::transform(part->start.begin() + 1, part->start.end(), std::back_inserter(all.start),
                   [before = all.start.back()](int start) { return before + start; });
  }
  make_room(all.value, all.start.back());
  make_room(all.column, all.start.back());
  const auto append = [&](auto array) {
    for (auto part = parts.begin() + 1; part != parts.end(); ++part) {
      const auto own = std::move((*part).*array);
      (all.*array).insert((all.*array).end(), own.begin(), own.end());
    }
  };
  if (parts.size() > 1)
    for_each_part(2, [&](int part) { part == 0 ? append(&SparseRows::value) : append(&SparseRows::column); });
  return all;
}

SparseRows transposed(const SparseRows& rows, int columns) {
  SparseRows result{std::vector<int>(columns + 1, 0), zeros<int>(rows.column.size()), zeros<double>(rows.value.size())};
  const Ranges ranges(rows.size(), 1 + std::max<std::size_t>(grain_of_rows, columns / 8));  // each counts all columns
  std::vector<std::vector<int>> places = ranges.map([&](long first, long end) {
    std::vector<int> counts(columns, 0);
    for (int k = rows.start[first]; k < rows.start[end]; ++k) ++counts[rows.column[k]];
    return counts;
  });
  for (int j = 0, place = 0; j < columns; result.start[++j] = place)
    for (std::vector<int>& own : places) place += std::exchange(own[j], place);
  ranges.share([&](int part, long first, long end) {
    int* const next = places[part].data();
    for (long i = first; i < end; ++i) {
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        const int position = next[rows.column[k]]++;
        result.column[position] = static_cast<int>(i);
        result.value[position] = rows.value[k];
      }
    }
  });
  return result;
}

std::size_t longest_row(const SparseRows& rows) {
  int longest = 0;
  for (int i = 0; i < rows.size(); ++i) longest = std::max(longest, rows.start[i + 1] - rows.start[i]);
  return longest;
}

/// Gustavson's algorithm: each row of the result is a sum of rows of `right`.
SparseRows product(const SparseRows& left, const SparseRows& right, int columns) {
  const std::size_t longest = longest_row(right);
  return rows_by_ranges(Ranges(left.size(), grain_of_rows / 4), [&](long first, long end_row) {
    RowSummer result(first, end_row, left.size(), columns, std::max(left.value.size(), right.value.size()));
    const RowsView<double> a = left.view();
    const RowsView<double> b = right.view();
    const long last = left.start.back() - 1;
    for (long i = first; i < end_row; ++i) {
      RowSummer::Row row = result.begin_row(longest * (a.start[i + 1] - a.start[i]));
      for (long k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
        const long coming = b.start[a.column[std::min(k + 8, last)]];  // rows lie far apart
        __builtin_prefetch(b.column + coming);
        __builtin_prefetch(b.value + coming);
        __builtin_prefetch(b.value + coming + 8);
        row.add_row(a.value[k], b, a.column[k]);
      }
      result.end_row(row);
    }
    return result.finish();
  });
}

Vector multiply(const SparseRows& rows, const Vector& x) {
  Vector y(rows.size());
  for_each_index(y.size(), grain_of_rows, [&](long i) {
    double sum = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) sum += rows.value[k] * x[rows.column[k]];
    y[i] = sum;
  });
  return y;
}

Vector SparseMatrix::transposed_times(const Vector& y) const {
  Vector x(columns.n_local(), 0);
  for (int i = 0; i < rows.size(); ++i)
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) x[rows.column[k]] += rows.value[k] * y[i];
  columns.collect(x.data());
  x.resize(columns.n_owned());
  return x;
}

Vector SparseMatrix::diagonal() const {
  Vector result(rows.size(), 0);
  for_each_index(result.size(), grain_of_rows, [&](long i) {
    const auto end = rows.column.begin() + rows.start[i + 1];
    const auto found = std::find(rows.column.begin() + rows.start[i], end, i);
    if (found != end) result[i] = rows.value[found - rows.column.begin()];
  });
  return result;
}

SparseMatrix from_triplets(const Partition& partition, std::vector<Triplet> entries) {
  if (entries.size() > INT32_MAX) throw_too_many_entries();
  std::vector<GlobalIndex> needed;
  for (const Triplet& entry : entries)
    if (entry.column < partition.first() || entry.column >= partition.first() + partition.n_owned())
      needed.push_back(entry.column);
  SparseMatrix result{{}, Halo(partition, std::move(needed))};
  const int n = partition.n_owned();
  const GlobalIndex first = partition.first();
  SparseRows unsorted{std::vector<int>(n + 2, 0), std::vector<int>(entries.size()), Vector(entries.size())};
  for (const Triplet& entry : entries) ++unsorted.start[entry.row - first + 2];
  std::partial_sum(unsorted.start.begin(), unsorted.start.end(), unsorted.start.begin());
  for (const Triplet& entry : entries) {  // which moves each start to its place
    const int k = unsorted.start[entry.row - first + 1]++;
    unsorted.column[k] = result.columns.local(entry.column);
    unsorted.value[k] = entry.value;
  }
  entries = std::vector<Triplet>();
  result.rows.reserve(n, unsorted.value.size());
  RowAccumulator row(result.columns.n_local());
  for (int i = 0; i < n; ++i) {
    row.add_row(1, unsorted, i);
    row.sort();
    row.move_to(result.rows);
  }
  return result;
}

std::vector<Triplet> to_triplets(const SparseMatrix& square) {
  std::vector<Triplet> entries;
  entries.reserve(square.rows.value.size());
  for (int i = 0; i < square.rows.size(); ++i)
    append_row(entries, square.columns.global(i), square.rows, i, square.columns);
  return entries;
}

SparseMatrix sum_over_ranks(SparseRows part, const Halo& halo) {
  return halo.comm().size() == 1 ? SparseMatrix{std::move(part), halo} : summed(part, halo);
}

PairedMatrix sum_over_ranks(PairedRows parts, const Halo& halo) {
  if (halo.comm().any(parts.paired.size() != parts.rows.value.size()))
    return {sum_over_ranks(std::move(parts.rows), halo), std::nullopt};
  if (halo.comm().size() == 1) return {SparseMatrix{std::move(parts.rows), halo}, std::move(parts.paired)};
  SparseMatrix first = summed(parts.rows, halo);
  parts.rows.value = std::move(parts.paired);
  return {std::move(first), summed(parts.rows, halo).rows.value};
}

SparseMatrix with_ghost_rows(SparseMatrix matrix, const Halo& rows) {
  if (rows.comm().size() == 1) return matrix;
  std::vector<std::vector<Triplet>> outgoing(rows.comm().size());
  rows.for_each_shared(
      [&](int rank, int i) { append_row(outgoing[rank], rows.global(i), matrix.rows, i, matrix.columns); });
  const std::vector<Triplet> received = deliver(rows.comm(), outgoing);

  Halo columns = widened(matrix.columns, matrix.rows, matrix.rows.size(), received);
  for (int& j : matrix.rows.column) j = columns.local(matrix.columns.global(j));
  auto entry = received.begin();
  for (int i = rows.n_owned(); i < rows.n_local(); ++i) {
    for (; entry != received.end() && entry->row == rows.global(i); ++entry)
      matrix.rows.add(columns.local(entry->column), entry->value);
    matrix.rows.end_row();
  }
  return {std::move(matrix.rows), std::move(columns)};
}

}  // namespace specfrac
