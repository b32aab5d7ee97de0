// Hands a matrix to Amesos, scaled to a unit diagonal.

#include "solvers/factorisation.h"

#include <Amesos.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Vector.h>

#include <mutex>

#include "solvers/trilinos_matrix.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// MUMPS has state that all threads share.
std::mutex turn_at_mumps;

template <typename Work>
auto in_turn(const Work& work) {
  const std::lock_guard lock(turn_at_mumps);
  return work();
}

}  // namespace

struct Factorisation::State {
  std::shared_ptr<Epetra_CrsMatrix> matrix;
  Vector scales;
  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_BaseSolver> solver;

  ~State() {
    // MUMPS frees its communicators when it ends. Without MPI, the process is about to end anyway.
    if (is_mpi_finalized()) [[maybe_unused]]
      const auto* abandoned = solver.release();
    in_turn([&] { solver.reset(); });
  }
};

Factorisation::Factorisation(const Pencil& pencil, const Vector& values) : state_(std::make_shared<State>()) {
  SparseMatrix matrix = pencil.stiffness();
  SparseRows& rows = matrix.rows;
  rows.value = values;
  Vector& scales = state_->scales = matrix.diagonal();
  for (double& scale : scales) scale = 1 / std::sqrt(scale);
  if (std::isinf(largest_magnitude(pencil.comm(), scales))) throw_not_positive_definite("stiffness");
  const Vector local = matrix.columns.with_ghosts(scales);
  for (int i = 0; i < rows.size(); ++i)
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) rows.value[k] *= local[i] * local[rows.column[k]];

  state_->matrix = to_epetra(pencil, rows.value);
  state_->problem.SetOperator(state_->matrix.get());
  int status = in_turn([&] {
    Amesos factory;
    state_->solver.reset(
        factory.Create(factory.Query("Amesos_Mumps") ? "Amesos_Mumps" : "Amesos_Klu", state_->problem));
    return state_->solver->SymbolicFactorization();
  });
  if (!pencil.comm().any(status != 0)) status = in_turn([&] { return state_->solver->NumericFactorization(); });
  if (pencil.comm().any(status == NumericallySingularMatrixError)) throw_not_positive_definite("stiffness");
  if (pencil.comm().any(status != 0))
    throw ComputationError(
        "multigrid stalls on this matrix, and its factorisation failed: it is singular, or the memory is too small");
}

Vector Factorisation::solve(Vector load) const {
  const Vector& scales = state_->scales;
  Epetra_Vector right(state_->matrix->RowMap());
  Epetra_Vector left(state_->matrix->RowMap());
  std::transform(load.begin(), load.end(), scales.begin(), right.Values(), std::multiplies<>());
  state_->problem.SetLHS(&left);
  state_->problem.SetRHS(&right);
  if (in_turn([&] { return state_->solver->Solve(); }) != 0)
    throw ComputationError("the solve with a sparse factorisation failed");
  std::transform(scales.begin(), scales.end(), left.Values(), load.begin(), std::multiplies<>());
  return load;
}

}  // namespace specfrac
