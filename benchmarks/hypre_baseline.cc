// A baseline: one hypre BoomerAMG per shift, through deal.II's PETSc wrappers.

#include <deal.II/lac/petsc_precondition.h>
#include <deal.II/lac/petsc_solver.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/solver_control.h>

#include "base/stopwatch.h"
#include "baselines.h"
#include "solvers/ml_solver.h"

namespace specfrac {

#ifdef DEAL_II_PETSC_WITH_HYPRE
double time_hypre(const Pencil& pencil, const Terms& terms, const Vector& load, const Spectrum& spectrum,
                  double tolerance, int dimension, Vector& u) {
  namespace petsc = dealii::PETScWrappers;
  const SparseRows& rows = pencil.stiffness().rows;
  const unsigned int n = rows.size();
  std::vector<unsigned int> lengths(n);
  for (unsigned int i = 0; i < n; ++i) lengths[i] = rows.start[i + 1] - rows.start[i];
  petsc::SparseMatrix matrix(n, n, lengths);
  petsc::MPI::Vector b(MPI_COMM_SELF, n, n);
  std::vector<dealii::types::global_dof_index> indices(n);
  std::iota(indices.begin(), indices.end(), 0);
  b.set(indices, load);
  b.compress(dealii::VectorOperation::insert);
  const std::vector<dealii::types::global_dof_index> columns(rows.column.begin(), rows.column.end());

  // As in MFEM, which is faster here than PETSc's defaults. PETSc's own norm would be that of the preconditioned
  // residual.
  PetscOptionsSetValue(nullptr, "-pc_hypre_boomeramg_coarsen_type", "HMIS");
  PetscOptionsSetValue(nullptr, "-pc_hypre_boomeramg_interp_type", "ext+i");
  PetscOptionsSetValue(nullptr, "-pc_hypre_boomeramg_P_max", "4");
  PetscOptionsSetValue(nullptr, "-ksp_norm_type", "unpreconditioned");
  // A maximum row sum below 1 would leave a large shift without coarse levels, and its whole matrix to the dense
  // solver.
  const petsc::PreconditionBoomerAMG::AdditionalData settings(true, 0.25, 1.0, dimension == 3 ? 1 : 0);

  double seconds = 0;
  for (const auto& term : terms) {
    const Vector values = pencil.shifted_values(term.shift);
    for (unsigned int i = 0; i < n; ++i)
      matrix.set(i, lengths[i], &columns[rows.start[i]], &values[rows.start[i]], false);
    matrix.compress(dealii::VectorOperation::insert);
    petsc::MPI::Vector x(MPI_COMM_SELF, n, n);

    const Stopwatch watch;
    dealii::SolverControl control(
        1000, allowed_residual(pencil, spectrum, term, tolerance / static_cast<double>(terms.size())), false, false);
    const petsc::PreconditionBoomerAMG amg(matrix, settings);
    petsc::SolverCG(control, MPI_COMM_SELF).solve(matrix, x, b, amg);
    seconds += watch.seconds();

    Vector w(n);
    x.extract_subvector_to(indices, w);
    add_scaled(u, term.coefficient, w);
  }
  return seconds;
}
#else
double time_hypre(const Pencil&, const Terms&, const Vector&, const Spectrum&, double, int, Vector&) { return -1; }
#endif

}  // namespace specfrac
