// Functions of a user's own matrices, for `specfrac matrix`, the public operators and Python.

#pragma once

#include "operators/operator_function.h"
#include "user_matrices/user_matrices.h"

namespace specfrac {

/// The sections "Method" and "Solver", as far as they serve a user's matrices.
struct MatrixOptions {
  static Parameters declare();
  /// Throws InputError.
  MatrixOptions(Parameters own_parameters, const Communicator& comm);
  /// Returns g. Throws InputError if α or q is out of range, or if the method does not serve it.
  const SpectralFunction& admit(const SpectralFunction& g) const;

  Parameters parameters;
  MethodChoice method;
  double tolerance;
  SolverSettings solver;
};

/// A = M⁻¹S, with the set-up that its functions share.
struct MatrixOperator {
  /// Without a mass, M is the identity. Throws InputError.
  MatrixOperator(const NamedMatrix& stiffness, const std::optional<NamedMatrix>& mass, MatrixOptions own_options);

  /// Bounds of all eigenvalues outside the null space.
  std::pair<double, double> spectrum();
  /// M f
  Vector load_of(const Vector& function) const;

  MatrixOptions options;
  Partition partition;  ///< of the user's rows
  UserMatrices matrices;
  EllipticOperator a;  ///< without the isolated rows
};

/// (A^α + q)⁻¹ or g(A). Vectors have the user's rows. All functions are collective, and throw InputError or
/// ComputationError.
class MatrixFunction {
 public:
  /// The operator must outlive the function. Its options that have no effect on g get a note.
  MatrixFunction(MatrixOperator& op, const SpectralFunction& g);

  /// The function of A times M⁻¹ load. If it is not finite at 0, it maps the null space to zero.
  Vector solve(Vector load);
  /// In that case, throws InputError unless the load lies in the range of S. What rounded data can explain is let
  /// through with a note. The message starts with `name`, and ends with `remedy`.
  void require_solution(const Vector& load, const std::string& name, const std::string& remedy) const;
  /// The part of the norm of a load that solve() drops.
  double share_in_null_space(const Vector& load) const;
  /// Gives a note if that part is more than rounding, and returns whether.
  bool note_share_in_null_space(double share, const std::string& name) const;
  /// A^α u. Not for a function g.
  Vector power(const Vector& u);

  Effort effort() const { return *function_.effort(); }
  /// Of the last solve.
  ErrorBound error_bound() const { return function_.error_bound().value_or(ErrorBound()); }

 private:
  void require_finite_argument(const Vector& argument) const;
  void require_finite_result(const Vector& result) const;
  /// The solution in the isolated rows, in their order.
  Vector solve_isolated(const Vector& load) const;

  MatrixOperator& op_;
  SpectralFunction g_;
  bool is_singular_;
  OperatorFunction function_;
  std::optional<OperatorFunction> power_;
};

}  // namespace specfrac
