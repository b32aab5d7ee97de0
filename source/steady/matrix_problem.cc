// Reads and checks a user's matrices, and solves for one column of the load after the other.

#include "steady/matrix_problem.h"

#include <cmath>

#include "base/memory.h"
#include "base/text.h"
#include "formats/input_file.h"
#include "formats/matrix_market.h"
#include "operators/operator_function.h"
#include "operators/user_matrices.h"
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

NamedMatrix own_rows(MarketMatrix matrix, const Partition& partition, const std::string& role) {
  std::vector<Triplet>& entries = matrix.entries;
  entries.erase(
      std::remove_if(entries.begin(), entries.end(), [&](const Triplet& entry) { return !partition.owns(entry.row); }),
      entries.end());
  return {from_triplets(partition, std::move(entries)), cat(matrix.name, ": the ", role, " matrix")};
}

/// A short file can announce many empty rows.
void check_size(const Communicator& comm, const MarketMatrix& stiffness) {
  const double bytes =
      (300 * static_cast<double>(stiffness.rows) + 50 * static_cast<double>(stiffness.entries.size())) / comm.size();
  if (const std::string shortage = memory_shortage(comm, bytes); !shortage.empty())
    throw InputError(cat(stiffness.name, ": its ", stiffness.rows, " rows would ", shortage));
}

/// If the function is not finite at 0, the load must lie in the range of S. What the digits of a file can explain is
/// let through with a note.
void require_load_in_range(const UserMatrices& matrices, const Vector& load, const std::string& column,
                           const std::string& remedy, double tolerance, Log& log) {
  if (matrices.null_space.dimension() == 0) return;
  const double share = matrices.pencil.norm(matrices.null_space.mean_of_load(load)) / matrices.pencil.load_norm(load);
  if (share > 1e-4)
    throw InputError(
        cat(column, " has no solution: the stiffness matrix is not positive definite, and ", scientific(share, 1),
            " of the load lies in its null space. Remove that part, which for a Laplacian is the mean, or ", remedy));
  if (share > std::max(tolerance, 1e-12))
    log.note(cat(column, " has ", scientific(share, 1), " of its norm in the null space, which is removed"));
}

UserMatrices read_matrices(const Communicator& comm, const MatrixFiles& files, const SolverSettings& settings) {
  MarketMatrix stiffness = read_matrix(comm, files.stiffness);
  const GlobalIndex n = stiffness.rows;
  if (stiffness.columns != n)
    throw InputError(
        cat(files.stiffness, ": the stiffness matrix is not square: its size is ", n, " by ", stiffness.columns));
  check_size(comm, stiffness);
  const Partition partition(comm, n * (comm.rank() + 1) / comm.size() - n * comm.rank() / comm.size());
  const NamedMatrix own_stiffness = own_rows(std::move(stiffness), partition, "stiffness");
  if (files.mass.empty()) return {own_stiffness, std::nullopt, settings};

  MarketMatrix mass = as_columns(read_matrix(comm, files.mass), n);
  if (mass.columns != 1 && mass.columns != n) throw_size_mismatch(mass, n);
  if (mass.columns == 1)
    for (Triplet& entry : mass.entries) entry.column = entry.row;
  return {own_stiffness, own_rows(std::move(mass), partition, "mass"), settings};
}

}  // namespace

void solve_matrix_problem(const Communicator& comm, const MatrixFiles& files, const MatrixEquation& equation,
                          const Parameters& parameters, Log& log) {
  const std::vector<MethodChoice> methods = MethodChoice::read_all(parameters);
  if (methods.size() > 1) parameters.reject("Method/Name", "the matrix command takes one method");
  if (equation.function && methods[0].approximator && methods[0].name != "bura")
    parameters.reject("Method/Name", "it approximates powers only; for a function leave it out, or use spectral");
  SolverSettings settings = SolverSettings::read(parameters, comm);
  if (settings.kind == &transform_solver)
    parameters.reject("Solver/Name", "your own matrices have no box to transform; use auto");
  settings.progress = [&](const std::string& line) { log.progress(line); };
  settings.note = [&](const std::string& line) { log.note(line); };
  comm.on_root([&] {
    MatrixMarketWriter::check_path(files.output);
    for (const std::string& input : {files.stiffness, files.mass, files.load})
      if (std::error_code differs; std::filesystem::equivalent(input, files.output, differs))
        throw InputError(cat("--output ", files.output, ": it is also an input; choose another name"));
  });
  const UserMatrices matrices = read_matrices(comm, files, settings);
  const Pencil& pencil = matrices.pencil;
  const Partition& partition = pencil.partition();
  MarketMatrix loads = as_columns(read_matrix(comm, files.load), partition.size());
  if (static_cast<double>(loads.rows) * static_cast<double>(loads.columns) > most_output_values)
    throw InputError(
        cat(files.load, ": the solutions would have more than ", most_output_values, " values, which is the limit"));
  std::stable_sort(loads.entries.begin(), loads.entries.end(),
                   [](const Triplet& a, const Triplet& b) { return a.column < b.column; });

  const Stopwatch watch;
  const double tolerance = parameters.real("Method/Tolerance");
  EllipticOperator a(pencil, matrices.null_space, settings);
  std::optional<OperatorFunction> function;
  std::optional<CheckedInverse> checked;
  if (const auto& g = equation.function)
    function.emplace(a, methods[0], *g, g->label(), tolerance);
  else
    checked.emplace(a, methods[0], equation.alpha, equation.q, tolerance);
  const bool is_singular = function ? !std::isfinite((*equation.function)(0)) : equation.q == 0;
  const char* remedy = function ? "give the function a finite value at lambda = 0" : "give a --reaction above 0";

  std::optional<MatrixMarketWriter> file;
  comm.on_root([&] { file.emplace(files.output, loads.rows, loads.columns); });
  double error_bound = 0;
  auto entry = loads.entries.begin();
  for (GlobalIndex column = 0; column < loads.columns; ++column) {
    Vector load(pencil.n_owned(), 0);
    for (; entry != loads.entries.end() && entry->column == column; ++entry)
      if (partition.owns(entry->row)) load[entry->row - partition.first()] += entry->value;
    if (is_singular)
      require_load_in_range(matrices, load, cat(files.load, ": column ", column + 1), remedy, tolerance, log);
    const CheckedInverse::Result result = function ? function->solve(load) : checked->solve(load);
    const Vector& u = result.values;
    error_bound = std::max(error_bound, result.error_bound);
    if (std::isinf(largest_magnitude(comm, u)))
      throw ComputationError("the solution is too large for double precision");
    const Vector whole = comm.gather_all(u);
    comm.on_root([&] { file->add_column(whole); });
  }
  comm.on_root([&] { file->commit(); });

  log.say(cat("size        ", partition.size(), " unknowns, ", loads.columns, " right-hand sides"));
  if (const auto& spectrum = a.known_spectrum())
    log.say(cat("spectrum    within [", scientific(spectrum->low, 3), ", ", scientific(spectrum->high, 3), "]"));
  log.say(cat("solver      ", a.settings().kind->name));
  const auto say_method = [&](int shifts, int solves, double error) {
    log.say(cat("method      ", methods[0].name, ": ", shifts, " shifts, ", solves, " solves, ", a.take_iterations(),
                " iterations, rational error ", scientific(error)));
  };
  if (function)
    say_method(function->set().shifts(), function->set().solves(0), function->set().relative_error(0));
  else
    say_method(checked->inverse().shifts(), checked->inverse().solves(), checked->inverse().rational_error());
  log.say("bound       " + scientific(error_bound) + " of the norm of u");
  log.say(cat("seconds     ", fixed(watch.seconds()), "\nThe solution is in ", files.output));
}

}  // namespace specfrac
