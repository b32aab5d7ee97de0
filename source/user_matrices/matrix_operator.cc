// Hands the coupled rows to the solvers, and treats the isolated ones exactly.

#include "user_matrices/matrix_operator.h"

#include "base/limits.h"
#include "base/text.h"
#include "plan/idle_entries.h"
#include "rational/array_function.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

MethodChoice only_method(const Parameters& parameters) {
  const std::vector<MethodChoice> methods = MethodChoice::read_all(parameters);
  if (methods.size() > 1) parameters.reject("Method/Name", "your own matrices take one method");
  return methods[0];
}

}  // namespace

Parameters MatrixOptions::declare() {
  Parameters parameters;
  declare_method_parameters(parameters);
  SolverSettings::declare(parameters);
  return parameters;
}

MatrixOptions::MatrixOptions(Parameters own_parameters, const Communicator& comm)
    : parameters(std::move(own_parameters)),
      method(only_method(parameters)),
      tolerance(parameters.real("Method/Tolerance")),
      solver(SolverSettings::read(parameters, comm)) {
  if (solver.kind == &transform_solver)
    parameters.reject("Solver/Name", "your own matrices have no box to transform; use auto");
}

const SpectralFunction& MatrixOptions::admit(const SpectralFunction& g) const {
  if (g.is_general() && method.approximator && method.name != "bura")
    parameters.reject("Method/Name", "it approximates powers only; for a function leave it out, or use spectral");
  if (!g.is_general() && !(g.alpha > 0 && g.alpha <= largest_alpha && g.q >= 0 && std::isfinite(g.q)))
    throw InputError(cat("alpha = ", g.alpha, ", q = ", g.q, ": use 0 < alpha ≤ ", largest_alpha, " and q ≥ 0"));
  return g;
}

MatrixOperator::MatrixOperator(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass,
                               MatrixOptions own_options)
    : options(std::move(own_options)),
      partition(stiffness.matrix.columns.partition()),
      matrices(stiffness, mass, options.solver),
      a(matrices.pencil, matrices.null_space, options.solver) {}

std::pair<double, double> MatrixOperator::spectrum() {
  double low = a.spectrum().low;
  double high = a.spectrum().high;
  for (const IsolatedRows::Row& row : matrices.isolated.rows()) {
    low = std::min(low, row.eigenvalue);
    high = std::max(high, row.eigenvalue);
  }
  return {partition.comm().min(low), partition.comm().max(high)};
}

Vector MatrixOperator::load_of(const Vector& function) const {
  Vector load = matrices.isolated.whole_of(matrices.pencil.mass_times(matrices.isolated.rest_of(function)));
  for (const IsolatedRows::Row& row : matrices.isolated.rows()) load[row.index] = row.mass * function[row.index];
  return load;
}

MatrixFunction::MatrixFunction(MatrixOperator& op, const SpectralFunction& g)
    : op_(op),
      g_(op.options.admit(g)),
      is_singular_(op.matrices.null_space.dimension() > 0 && !std::isfinite(g(0))),
      function_(op.a, op.options.method, g, op.options.tolerance, Promise::of_result) {
  for (const std::string& note : idle_entries(op.options.parameters, g.alpha, g.q, g.is_general()))
    op.options.solver.note(note);
}

void MatrixFunction::require_finite_argument(const Vector& argument) const {
  op_.partition.comm().agree([&] {
    const auto bad = std::find_if(argument.begin(), argument.end(), [](double value) { return !std::isfinite(value); });
    if (bad != argument.end())
      throw InputError(cat("the vector has an entry that is not finite in row ",
                           op_.partition.first() + (bad - argument.begin()) + 1));
  });
}

void MatrixFunction::require_finite_result(const Vector& result) const {
  if (std::isinf(largest_magnitude(op_.partition.comm(), result)))
    throw ComputationError("the solution is too large for double precision");
}

/// A constrained row has no load, and then g need not be finite at its eigenvalue.
Vector MatrixFunction::solve_isolated(const Vector& load) const {
  const std::vector<IsolatedRows::Row>& rows = op_.matrices.isolated.rows();
  Vector u(rows.size(), 0);
  op_.partition.comm().agree([&] {
    Vector eigenvalues;
    for (const IsolatedRows::Row& row : rows)
      if (load[row.index] != 0) eigenvalues.push_back(row.eigenvalue);
    const Vector factors = values_at(g_.values, std::move(eigenvalues));
    auto factor = factors.begin();
    for (std::size_t r = 0; r < rows.size(); ++r) {
      if (load[rows[r].index] == 0) continue;
      if (!std::isfinite(*factor))
        throw InputError(cat(g_.label, ": the function is not finite at the eigenvalue lambda = ", rows[r].eigenvalue));
      u[r] = *factor++ * (load[rows[r].index] / rows[r].mass);
    }
  });
  return u;
}

Vector MatrixFunction::solve(Vector load) {
  require_finite_argument(load);
  const IsolatedRows& isolated = op_.matrices.isolated;
  const Vector exact = solve_isolated(load);
  Vector u = isolated.whole_of(function_.solve(isolated.rest_of(std::move(load))));
  for (std::size_t r = 0; r < exact.size(); ++r) u[isolated.rows()[r].index] = exact[r];
  require_finite_result(u);
  return u;
}

double MatrixFunction::share_in_null_space(const Vector& load) const {
  const UserMatrices& matrices = op_.matrices;
  if (!is_singular_) return 0;
  require_finite_argument(load);
  const Vector rest = matrices.isolated.rest_of(load);
  double isolated_norm = 0;
  for (const IsolatedRows::Row& row : matrices.isolated.rows())
    isolated_norm = std::hypot(isolated_norm, load[row.index] / std::sqrt(row.mass));
  double norm = matrices.pencil.load_norm(rest);
  for (const double part : op_.partition.comm().gather_all(Vector{isolated_norm})) norm = std::hypot(norm, part);
  return norm > 0 ? matrices.pencil.norm(matrices.null_space.mean_of_load(rest)) / norm : 0;
}

void MatrixFunction::require_solution(const Vector& load, const std::string& name, const std::string& remedy) const {
  const double share = share_in_null_space(load);
  if (share > 1e-4)
    throw InputError(
        cat(name, " has no solution: the stiffness matrix is not positive definite, and ", scientific(share, 1),
            " of the load lies in its null space. Remove that part, which for a Laplacian is the mean, or ", remedy));
  note_share_in_null_space(share, name);
}

bool MatrixFunction::note_share_in_null_space(double share, const std::string& name) const {
  if (share <= std::max(op_.options.tolerance, 1e-12)) return false;
  op_.options.solver.note(cat(name, " has ", scientific(share, 1), " of its norm in the null space, which is removed"));
  return true;
}

Vector MatrixFunction::power(const Vector& u) {
  require_finite_argument(u);
  if (!power_)
    power_.emplace(op_.a, op_.options.method, SpectralFunction::power(g_.alpha), op_.options.tolerance,
                   Promise::of_data);
  const IsolatedRows& isolated = op_.matrices.isolated;
  Vector result = isolated.whole_of(power_->power_of(isolated.rest_of(u)));
  for (const IsolatedRows::Row& row : isolated.rows())
    result[row.index] = std::pow(row.eigenvalue, g_.alpha) * u[row.index];
  require_finite_result(result);
  return result;
}

}  // namespace specfrac
