// Reads and checks a user's matrices, and solves for one column of the load after the other.

#include "steady/matrix_problem.h"

#include <cmath>

#include "algebra/matrix_checks.h"
#include "base/text.h"
#include "formats/input_file.h"
#include "formats/matrix_market.h"
#include "operators/fractional_inverse.h"
#include "output/matrix_market_writer.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr double most_output_values = 2e9;

MarketMatrix read_matrix(const Communicator& comm, const std::string& file) {
  MarketMatrix matrix;
  comm.agree([&] { matrix = MarketMatrix::parse(file, read_bytes(file)); });
  return matrix;
}

[[noreturn]] void throw_size_mismatch(const MarketMatrix& matrix, GlobalIndex n) {
  throw InputError(cat(matrix.name, ": the sizes do not match: it is ", matrix.rows, " by ", matrix.columns,
                       ", and the stiffness matrix has ", n, " rows"));
}

/// A row of n values counts as a column.
MarketMatrix as_columns(MarketMatrix matrix, GlobalIndex n) {
  if (matrix.rows == 1 && matrix.columns == n) {
    std::swap(matrix.rows, matrix.columns);
    for (Triplet& entry : matrix.entries) std::swap(entry.row, entry.column);
  }
  if (matrix.rows != n) throw_size_mismatch(matrix, n);
  return matrix;
}

SparseMatrix own_rows(MarketMatrix matrix, const Partition& partition, const std::string& role) {
  std::vector<Triplet>& entries = matrix.entries;
  entries.erase(
      std::remove_if(entries.begin(), entries.end(), [&](const Triplet& entry) { return !partition.owns(entry.row); }),
      entries.end());
  return checked_symmetric(from_triplets(partition, std::move(entries)), cat(matrix.name, ": the ", role, " matrix"));
}

Pencil read_pencil(const Communicator& comm, const MatrixFiles& files) {
  MarketMatrix stiffness = read_matrix(comm, files.stiffness);
  const GlobalIndex n = stiffness.rows;
  if (stiffness.columns != n)
    throw InputError(
        cat(files.stiffness, ": the stiffness matrix is not square: its size is ", n, " by ", stiffness.columns));
  if (static_cast<GlobalIndex>(stiffness.entries.size()) < n)
    throw InputError(files.stiffness +
                     ": the stiffness matrix is not positive definite: it has fewer entries than rows");
  const Partition partition(comm, n * (comm.rank() + 1) / comm.size() - n * comm.rank() / comm.size());
  if (files.mass.empty())
    return {own_rows(std::move(stiffness), partition, "stiffness"), Vector(partition.n_owned(), 1)};

  MarketMatrix mass = as_columns(read_matrix(comm, files.mass), n);
  if (mass.columns != 1 && mass.columns != n) throw_size_mismatch(mass, n);
  if (mass.columns == 1)
    for (Triplet& entry : mass.entries) entry.column = entry.row;
  SparseMatrix own_stiffness = own_rows(std::move(stiffness), partition, "stiffness");
  return {std::move(own_stiffness), own_rows(std::move(mass), partition, "mass")};
}

}  // namespace

void solve_matrix_problem(const Communicator& comm, const MatrixFiles& files, double alpha, double q,
                          const Parameters& parameters, Log& log) {
  const std::vector<MethodChoice> methods = MethodChoice::read_all(parameters);
  if (methods.size() > 1) parameters.reject("Method/Name", "the matrix command takes one method");
  SolverSettings settings = SolverSettings::read(parameters, comm);
  settings.progress = [&](const std::string& line) { log.progress(line); };
  comm.on_root([&] {
    MatrixMarketWriter::check_path(files.output);
    for (const std::string& input : {files.stiffness, files.mass, files.load})
      if (std::error_code differs; std::filesystem::equivalent(input, files.output, differs))
        throw InputError(cat("--output ", files.output, ": it is also an input; choose another name"));
  });
  const Pencil pencil = read_pencil(comm, files);
  const Partition& partition = pencil.partition();
  MarketMatrix loads = as_columns(read_matrix(comm, files.load), partition.size());
  if (static_cast<double>(loads.rows) * static_cast<double>(loads.columns) > most_output_values)
    throw InputError(
        cat(files.load, ": the solutions would have more than ", most_output_values, " values, which is the limit"));
  std::stable_sort(loads.entries.begin(), loads.entries.end(),
                   [](const Triplet& a, const Triplet& b) { return a.column < b.column; });

  const Stopwatch watch;
  const NullSpace null_space(pencil);
  if (null_space.dimension() > 0 && q == 0)
    throw InputError(
        files.stiffness +
        ": the stiffness matrix is not positive definite: its rows sum to zero, so it needs a --reaction above 0");
  EllipticOperator a(pencil, null_space, settings);
  const FractionalInverse inverse(a, methods[0], alpha, q, parameters.real("Method/Tolerance"));

  std::optional<MatrixMarketWriter> file;
  comm.on_root([&] { file.emplace(files.output, loads.rows, loads.columns); });
  auto entry = loads.entries.begin();
  for (GlobalIndex column = 0; column < loads.columns; ++column) {
    Vector load(pencil.n_owned(), 0);
    for (; entry != loads.entries.end() && entry->column == column; ++entry)
      if (partition.owns(entry->row)) load[entry->row - partition.first()] += entry->value;
    const Vector u = inverse(load);
    if (std::isinf(largest_magnitude(comm, u)))
      throw ComputationError("the solution is too large for double precision");
    const Vector whole = comm.gather_all(u);
    comm.on_root([&] { file->add_column(whole); });
  }
  comm.on_root([&] { file->commit(); });

  log.say(cat("size        ", partition.size(), " unknowns, ", loads.columns, " right-hand sides"));
  if (const auto& spectrum = a.known_spectrum())
    log.say(cat("spectrum    within [", scientific(spectrum->low, 3), ", ", scientific(spectrum->high, 3), "]"));
  log.say(cat("method      ", methods[0].name, ": ", inverse.approximation().fractions.size(), " shifts, ",
              inverse.solves(), " solves, ", a.take_iterations(), " iterations, rational error ",
              scientific(inverse.rational_error())));
  log.say(cat("seconds     ", fixed(watch.seconds()), "\nThe solution is in ", files.output));
}

}  // namespace specfrac
