// Transposes, products, and the exchange of rows between ranks.

#include "algebra/sparse_matrix.h"

#include <array>
#include <tuple>

#include "algebra/row_writer.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

void append_row(std::vector<Triplet>& entries, GlobalIndex row, const SparseRows& rows, int i, const Halo& columns) {
  for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
    entries.push_back({row, columns.global(rows.column[k]), rows.value[k]});
}

/// Writes a row in the order of its distinct columns, without those below 0. Returns its length.
template <typename ColumnOf>
int sort_into(int length, const ColumnOf& column_of, const double* values, int* sorted_columns, double* sorted_values) {
  int in_order = 0;
  for (int last = -1; in_order < length && column_of(in_order) > last; ++in_order) {
    sorted_columns[in_order] = last = column_of(in_order);
    sorted_values[in_order] = values[in_order];
  }
  if (in_order == length) return length;
  constexpr int short_row = 32;
  if (length > short_row) {
    static thread_local std::vector<std::pair<int, double>> entries;
    entries.clear();
    for (int k = 0; k < length; ++k)
      if (column_of(k) >= 0) entries.emplace_back(column_of(k), values[k]);
    std::sort(entries.begin(), entries.end());
    for (const auto& entry : entries) std::tie(*sorted_columns++, *sorted_values++) = entry;
    return static_cast<int>(entries.size());
  }
  // Counting the lesser columns takes more comparisons than sorting, but no branch that could be mispredicted.
  using Four = int __attribute__((vector_size(16)));
  std::array<int, short_row + 3> columns;
  int dropped = 0;
  for (int k = 0; k < length; ++k) {
    columns[k] = column_of(k);
    dropped += columns[k] < 0 ? 1 : 0;
  }
  std::fill_n(&columns[length], 3, INT32_MAX);
  for (int k = 0; k < length; ++k) {
    if (columns[k] < 0) continue;
    Four counts{};
    for (int other = 0; other < length; other += 4) {
      Four four;
      std::memcpy(&four, &columns[other], sizeof four);
      counts -= four < columns[k];
    }
    const int place = counts[0] + counts[1] + counts[2] + counts[3] - dropped;
    sorted_columns[place] = columns[k];
    sorted_values[place] = values[k];
  }
  return length - dropped;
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

}  // namespace

void throw_too_many_entries() { throw ComputationError("a matrix has over 2^31 entries on one rank; use more ranks"); }

SparseRows transposed(const SparseRows& rows, int columns) {
  SparseRows result{std::vector<int>(columns + 1, 0), std::vector<int>(rows.column.size()), Vector(rows.value.size())};
  for (const int j : rows.column) ++result.start[j + 1];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  std::vector<int> next = result.start;
  for (int i = 0; i < rows.size(); ++i) {
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      const int position = next[rows.column[k]]++;
      result.column[position] = i;
      result.value[position] = rows.value[k];
    }
  }
  return result;
}

SparseRows submatrix(const SparseRows& square, const std::vector<int>& indices) {
  const int n = static_cast<int>(indices.size());
  std::vector<int> renumbered(square.size(), -1);
  for (int i = 0; i < n; ++i) renumbered[indices[i]] = i;
  SparseRows result{std::vector<int>(n + 1, 0), std::vector<int>(square.column.size()), Vector(square.value.size())};
  for (int i = 0; i < n; ++i) {
    const int coming = square.start[indices[std::min(i + 8, n - 1)]];  // rows lie far apart
    __builtin_prefetch(square.column.data() + coming);
    __builtin_prefetch(square.value.data() + coming);
    __builtin_prefetch(square.value.data() + coming + 8);
    __builtin_prefetch(&square.start[indices[std::min(i + 16, n - 1)]]);
    const int first = square.start[indices[i]];
    const int length = square.start[indices[i] + 1] - first;
    result.start[i + 1] = result.start[i] + sort_into(
                                                length, [&](int k) { return renumbered[square.column[first + k]]; },
                                                square.value.data() + first, result.column.data() + result.start[i],
                                                result.value.data() + result.start[i]);
  }
  result.column.resize(result.start.back());
  result.value.resize(result.start.back());
  return result;
}

/// Gustavson's algorithm: each row of the result is a sum of rows of `right`.
SparseRows product(const SparseRows& left, const SparseRows& right, int columns) {
  RowSummer result(left.size(), columns, std::max(left.value.size(), right.value.size()));
  const RowsView<double> a = left.view();
  const RowsView<double> b = right.view();
  const std::size_t longest = longest_row(right);
  const long last = left.start.back() - 1;
  for (long i = 0, n = left.size(); i < n; ++i) {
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
}

Vector multiply(const SparseRows& rows, const Vector& x) {
  Vector y(rows.size());
  for (int i = 0; i < rows.size(); ++i) {
    double sum = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) sum += rows.value[k] * x[rows.column[k]];
    y[i] = sum;
  }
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
  for (int i = 0; i < rows.size(); ++i) {
    const auto end = rows.column.begin() + rows.start[i + 1];
    const auto found = std::find(rows.column.begin() + rows.start[i], end, i);
    if (found != end) result[i] = rows.value[found - rows.column.begin()];
  }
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
  if (halo.comm().size() == 1) return {std::move(part), halo};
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
