// Any function of the operator for a deal.II program's own matrices.

#pragma once

#include <functional>

#include "specfrac/solvers/fractional_operator.h"

namespace specfrac {

/// g(A) with A = M⁻¹S, set up once and applied many times. The matrices, the options and the errors are those of
/// FractionalOperator.
///
/// g must be the same on all ranks, and smooth on the spectrum. The null space of S is multiplied by g(0), or maps to
/// zero if that is not finite.
class FunctionOperator {
 public:
  using Matrix = FractionalOperator::Matrix;
  using Vector = FractionalOperator::Vector;
  using Options = FractionalOperator::Options;

  /// The matrices and g are copied. What g refers to must outlive the operator.
  FunctionOperator(const Matrix& stiffness, const Matrix& mass, std::function<double(double)> g,
                   const Options& options = {});

  /// u = g(A) M⁻¹ load, which is symmetric. Vectors have the matrices' rows and no ghosts.
  void vmult(Vector& u, const Vector& load) const;
  void Tvmult(Vector& u, const Vector& load) const { vmult(u, load); }
  /// result = g(A) f. Both are functions, not loads.
  void apply(Vector& result, const Vector& f) const;

  /// Bounds of the eigenvalues outside the null space.
  std::pair<double, double> spectrum() const;
  /// The number of shifted solves in one vmult() or apply().
  int n_solves() const;
  /// A bound of the error of the last of them, relative to the M-norm of its result.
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
