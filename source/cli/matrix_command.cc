// Reads and checks a user's matrices, and solves for one column of the load after the other.

#include "cli/matrix_command.h"

#include "base/text.h"
#include "formats/input_file.h"
#include "formats/matrix_market.h"
#include "output/matrix_market_writer.h"
#include "specfrac/base/error.h"
#include "user_matrices/matrix_operator.h"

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

NamedMatrix own_rows(MarketMatrix matrix, const Partition& partition, const std::string& role) {
  std::vector<Triplet>& entries = matrix.entries;
  entries.erase(
      std::remove_if(entries.begin(), entries.end(), [&](const Triplet& entry) { return !partition.owns(entry.row); }),
      entries.end());
  return {from_triplets(partition, std::move(entries)), cat(matrix.name, ": the ", role, " matrix")};
}

MatrixOperator read_matrices(const Communicator& comm, const MatrixFiles& files, const MatrixOptions& options) {
  MarketMatrix stiffness = read_matrix(comm, files.stiffness);
  const GlobalIndex n = stiffness.rows;
  if (stiffness.columns != n)
    throw InputError(
        cat(files.stiffness, ": the stiffness matrix is not square: its size is ", n, " by ", stiffness.columns));
  const Partition partition = even_partition(comm, n, stiffness.entries.size(), stiffness.name);
  const NamedMatrix own_stiffness = own_rows(std::move(stiffness), partition, "stiffness");
  if (files.mass.empty()) return {own_stiffness, std::nullopt, options};

  MarketMatrix mass = as_columns(read_matrix(comm, files.mass), n);
  if (mass.columns != 1 && mass.columns != n) throw_size_mismatch(mass, n);
  if (mass.columns == 1)
    for (Triplet& entry : mass.entries) entry.column = entry.row;
  return {own_stiffness, own_rows(std::move(mass), partition, "mass"), options};
}

}  // namespace

void solve_matrix_problem(const Communicator& comm, const MatrixFiles& files, const SpectralFunction& g,
                          const Parameters& parameters, Log& log) {
  MatrixOptions options(parameters, comm);
  options.admit(g);
  options.solver.progress = [&](const std::string& line) { log.progress(line); };
  options.solver.note = [&](const std::string& line) { log.note(line); };
  comm.on_root([&] {
    MatrixMarketWriter::check_path(files.output);
    for (const std::string& input : {files.stiffness, files.mass, files.load})
      if (std::error_code differs; std::filesystem::equivalent(input, files.output, differs))
        throw InputError(cat("--output ", files.output, ": it is also an input; choose another name"));
  });
  MatrixOperator op = read_matrices(comm, files, options);
  const Partition& partition = op.partition;
  MarketMatrix loads = as_columns(read_matrix(comm, files.load), partition.size());
  if (static_cast<double>(loads.rows) * static_cast<double>(loads.columns) > most_output_values)
    throw InputError(
        cat(files.load, ": the solutions would have more than ", most_output_values, " values, which is the limit"));
  std::stable_sort(loads.entries.begin(), loads.entries.end(),
                   [](const Triplet& a, const Triplet& b) { return a.column < b.column; });

  const Stopwatch watch;
  MatrixFunction function(op, g);
  const char* remedy = g.is_general() ? "give the function a finite value at lambda = 0" : "give a --reaction above 0";

  std::optional<MatrixMarketWriter> file;
  comm.on_root([&] { file.emplace(files.output, loads.rows, loads.columns); });
  ErrorBound error_bound;
  auto entry = loads.entries.begin();
  for (GlobalIndex column = 0; column < loads.columns; ++column) {
    Vector load(partition.n_owned(), 0);
    for (; entry != loads.entries.end() && entry->column == column; ++entry)
      if (partition.owns(entry->row)) load[entry->row - partition.first()] += entry->value;
    function.require_solution(load, cat(files.load, ": column ", column + 1), remedy);
    const Vector whole = comm.gather_all(function.solve(std::move(load)));
    error_bound.include(function.error_bound());
    comm.on_root([&] { file->add_column(whole); });
  }
  comm.on_root([&] { file->commit(); });

  log.say(cat("size        ", partition.size(), " unknowns, ", loads.columns, " right-hand sides"));
  if (op.a.known_spectrum()) {
    const auto [low, high] = op.spectrum();
    log.say(cat("spectrum    within [", scientific(low, 3), ", ", scientific(high, 3), "]"));
  }
  log.say(cat("solver      ", op.a.settings().kind->name));
  const Effort effort = function.effort();
  log.say(cat("method      ", options.method.name, ": ", effort.shifts, " shifts, ", effort.solves, " solves, ",
              op.a.take_iterations(), " iterations, rational error ", scientific(effort.rational_error)));
  log.say("bound       " + error_bound.describe("u"));
  log.say(cat("seconds     ", fixed(watch.seconds()), "\nThe solution is in ", files.output));
}

}  // namespace specfrac
