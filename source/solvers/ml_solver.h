// The parts of Solver/Name = ml that the benchmarks use for their baselines.

#pragma once

#include "solvers/solver_settings.h"

class Epetra_CrsMatrix;

namespace specfrac {

/// The Euclidean norm of the residual that keeps a term's share of the solution within `error` in the M-norm.
double allowed_residual(const Pencil& pencil, const Spectrum& spectrum, const PartialFractions::Term& term,
                        double error);

/// One such solve, until the Euclidean norm of the residual is at most `residual`. ML is set up on `preconditioned`,
/// and Jacobi takes its place if that is null. Returns the solution and the number of iterations.
std::pair<Vector, int> solve_with_ml(const Epetra_CrsMatrix& matrix, const Epetra_CrsMatrix* preconditioned,
                                     const Pencil& pencil, double shift, const Vector& load, double residual,
                                     int most_iterations);

}  // namespace specfrac
