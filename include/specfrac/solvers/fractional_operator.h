// Fractional solves and powers for a deal.II program's own matrices.

#pragma once

#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace specfrac {

/// Functions of A = M⁻¹S for your own symmetric matrices, set up once and applied many times. S must be positive
/// semidefinite, and M positive definite.
///
/// The stiffness matrix of the fractional problem is K = M (A^α + q). vmult() applies K⁻¹, so that the operator serves
/// as a preconditioner and as the argument of dealii::linear_operator. All functions are collective, and throw
/// InputError or ComputationError. The null space of S is treated exactly; with q = 0 it maps to zero, with a note. The
/// operator may be destroyed after MPI_Finalize.
///
/// Rows that hold only their diagonal in both matrices, as AffineConstraints leaves them, are solved exactly and cost
/// no shifts.
class FractionalOperator {
 public:
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;
  using Vector = dealii::TrilinosWrappers::MPI::Vector;
  /// Entries of the sections "Method" and "Solver", such as {"Method/Tolerance", "1e-10"}.
  using Options = std::map<std::string, std::string>;

  /// The matrices are copied, and need not outlive the operator.
  FractionalOperator(const Matrix& stiffness, const Matrix& mass, double alpha, double q = 0,
                     const Options& options = {});

  /// u = (A^α + q)⁻¹ M⁻¹ load. Vectors have the matrices' rows and no ghosts.
  void vmult(Vector& u, const Vector& load) const;
  void Tvmult(Vector& u, const Vector& load) const { vmult(u, load); }
  /// result = A^α u. Both are functions, not loads.
  void apply_power(Vector& result, const Vector& u) const;

  /// Bounds of the eigenvalues outside the null space.
  std::pair<double, double> spectrum() const;
  /// The number of shifted solves in one vmult().
  int n_solves() const;
  /// A bound of the error of the last vmult(), relative to the M-norm of its solution. It is at most 10 times
  /// Method/Tolerance, unless rounding or a fixed Method/Degree forbids that.
  double error_bound() const;
  /// The same in the M-norm itself, which stays finite where the result is no larger than rounding.
  double absolute_error_bound() const;
  /// What the program would print as notes, so far. The first rank also writes each to std::cerr.
  const std::vector<std::string>& notes() const;

  /// What dealii::linear_operator needs to make vectors.
  dealii::IndexSet locally_owned_range_indices() const { return rows_; }
  dealii::IndexSet locally_owned_domain_indices() const { return rows_; }
  MPI_Comm get_mpi_communicator() const { return communicator_; }

 private:
  struct Implementation;
  dealii::IndexSet rows_;
  MPI_Comm communicator_;
  std::shared_ptr<Implementation> implementation_;
};

}  // namespace specfrac
