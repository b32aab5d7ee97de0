// The public FractionalOperator and FunctionOperator: they copy a user's Trilinos matrices and vectors.

#include <iostream>

#include "output/log.h"
#include "solvers/trilinos_matrix.h"
#include "specfrac/base/error.h"
#include "specfrac/operators/function_operator.h"
#include "user_matrices/matrix_operator.h"

namespace specfrac {
namespace {

using TrilinosMatrix = FractionalOperator::Matrix;
using TrilinosVector = FractionalOperator::Vector;

MatrixOperator copy_matrices(const Epetra_CrsMatrix& stiffness, const Epetra_CrsMatrix& mass, const Communicator& comm,
                             const FractionalOperator::Options& entries, const std::string& origin, Log& log) {
  Parameters parameters = MatrixOptions::declare();
  for (const auto& [path, value] : entries) parameters.set(path, value, origin);
  MatrixOptions options(std::move(parameters), comm);
  options.solver.note = [&log](const std::string& text) { log.note(text); };
  if (!stiffness.RowMap().SameAs(mass.RowMap()))
    throw InputError("the sizes do not match: both matrices need the same rows on each rank");
  return {{from_epetra(stiffness, comm), "the stiffness matrix"},
          NamedMatrix{from_epetra(mass, comm), "the mass matrix"},
          std::move(options)};
}

}  // namespace

struct TrilinosFunction {
  TrilinosFunction(const TrilinosMatrix& stiffness, const TrilinosMatrix& mass,
                   const FractionalOperator::Options& options, const std::string& origin, const SpectralFunction& g)
      : comm(Communicator(stiffness.get_mpi_communicator()), 0),
        log([is_root = comm.is_root()](const std::string& line) {
          if (is_root) std::cerr << "specfrac: " + line + '\n';
        }),
        op(copy_matrices(stiffness.trilinos_matrix(), mass.trilinos_matrix(), comm, options, origin, log)),
        function(op, g) {}

  /// A preconditioner meets a part in the null space in every iteration, so one note is enough.
  Vector solve(Vector load) {
    if (!has_noted_null_space)
      has_noted_null_space = function.note_share_in_null_space(function.share_in_null_space(load), "a load");
    return function.solve(std::move(load));
  }

  void transform(TrilinosVector& result, const TrilinosVector& argument,
                 const std::function<Vector(Vector)>& map) const {
    const auto fits = [&](const TrilinosVector& v) {
      return !v.has_ghost_elements() && v.end() - v.begin() == op.partition.n_owned();
    };
    if (comm.any(!fits(result) || !fits(argument)))
      throw InputError("the sizes do not match: vectors need the matrices' rows and no ghosts");
    const Vector values = map({argument.begin(), argument.end()});
    std::copy(values.begin(), values.end(), result.begin());
  }

  void solve(TrilinosVector& u, const TrilinosVector& load) {
    transform(u, load, [&](Vector values) { return solve(std::move(values)); });
  }

  SubCommunicator comm;  ///< a copy, so that our messages never meet the user's
  Log log;
  MatrixOperator op;
  MatrixFunction function;
  bool has_noted_null_space = false;
};

struct FractionalOperator::Implementation : TrilinosFunction {
  using TrilinosFunction::TrilinosFunction;
};

FractionalOperator::FractionalOperator(const Matrix& stiffness, const Matrix& mass, double alpha, double q,
                                       const Options& options)
    : rows_(stiffness.locally_owned_range_indices()), communicator_(stiffness.get_mpi_communicator()) {
  implementation_ = std::make_shared<Implementation>(stiffness, mass, options, "FractionalOperator's options",
                                                     SpectralFunction::inverse_power(alpha, q));
}

void FractionalOperator::vmult(Vector& u, const Vector& load) const { implementation_->solve(u, load); }

void FractionalOperator::apply_power(Vector& result, const Vector& u) const {
  Implementation& own = *implementation_;
  own.transform(result, u, [&](const specfrac::Vector& values) { return own.function.power(values); });
}

std::pair<double, double> FractionalOperator::spectrum() const { return implementation_->op.spectrum(); }

int FractionalOperator::n_solves() const { return implementation_->function.effort().solves; }

double FractionalOperator::error_bound() const { return implementation_->function.error_bound().relative; }

double FractionalOperator::absolute_error_bound() const { return implementation_->function.error_bound().absolute; }

const std::vector<std::string>& FractionalOperator::notes() const { return implementation_->log.notes(); }

struct FunctionOperator::Implementation : TrilinosFunction {
  using TrilinosFunction::TrilinosFunction;
};

FunctionOperator::FunctionOperator(const Matrix& stiffness, const Matrix& mass, std::function<double(double)> g,
                                   const Options& options)
    : rows_(stiffness.locally_owned_range_indices()), communicator_(stiffness.get_mpi_communicator()) {
  if (!g) throw InputError("g: the function is empty");
  implementation_ = std::make_shared<Implementation>(stiffness, mass, options, "FunctionOperator's options",
                                                     SpectralFunction{std::move(g), "g"});
}

void FunctionOperator::vmult(Vector& u, const Vector& load) const { implementation_->solve(u, load); }

void FunctionOperator::apply(Vector& result, const Vector& f) const {
  Implementation& own = *implementation_;
  own.transform(result, f, [&](const specfrac::Vector& values) { return own.solve(own.op.load_of(values)); });
}

std::pair<double, double> FunctionOperator::spectrum() const { return implementation_->op.spectrum(); }

int FunctionOperator::n_solves() const { return implementation_->function.effort().solves; }

double FunctionOperator::error_bound() const { return implementation_->function.error_bound().relative; }

double FunctionOperator::absolute_error_bound() const { return implementation_->function.error_bound().absolute; }

const std::vector<std::string>& FunctionOperator::notes() const { return implementation_->log.notes(); }

}  // namespace specfrac
