// The plain reference: for each shift, deal.II's CG with its own Trilinos ML preconditioner at default settings.

#include "solvers/ml_solver.h"

#include <Epetra_CrsMatrix.h>
#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_vector.h>

#include "base/text.h"
#include "solvers/trilinos_matrix.h"

namespace specfrac {
namespace {

using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

struct EpetraOperator {
  const Epetra_CrsMatrix& matrix;
  void vmult(TrilinosVector& y, const TrilinosVector& x) const {
    matrix.Multiply(false, x.trilinos_vector(), y.trilinos_vector());
  }
};

/// The product without the rounding of the diagonal, and without a part in the null space.
struct ExactOperator {
  const Pencil& pencil;
  const NullSpace& null_space;
  double shift;
  void vmult(TrilinosVector& y, const TrilinosVector& x) const {
    Vector image = pencil.shifted_times(shift, {x.begin(), x.end()});
    null_space.remove_from_load(image);
    std::copy(image.begin(), image.end(), y.begin());
  }
};

template <typename Operator>
std::pair<Vector, int> solve_by_cg(const Operator& matrix, const Epetra_CrsMatrix* preconditioned, const Pencil& pencil,
                                   double shift, const Vector& load, double residual, int most_iterations) {
  const Partition& partition = pencil.partition();
  dealii::IndexSet owned(partition.size());
  owned.add_range(partition.first(), partition.first() + partition.n_owned());
  TrilinosVector b(owned, pencil.comm().handle());
  TrilinosVector x(b);
  std::copy(load.begin(), load.end(), b.begin());

  dealii::SolverControl control(most_iterations, residual, false, false);
  dealii::SolverCG<TrilinosVector> cg(control);
  try {
    if (preconditioned != nullptr) {
      dealii::TrilinosWrappers::PreconditionAMG amg;
      amg.initialize(*preconditioned);
      cg.solve(matrix, x, b, amg);
    } else {
      dealii::DiagonalMatrix<TrilinosVector> jacobi;
      jacobi.get_vector().reinit(b);
      Vector diagonal = pencil.stiffness().diagonal();
      add_scaled(diagonal, shift, pencil.mass);
      std::transform(diagonal.begin(), diagonal.end(), jacobi.get_vector().begin(),
                     [](double d) { return d > 0 ? 1 / d : 0; });
      cg.solve(matrix, x, b, jacobi);
    }
  } catch (const dealii::SolverControl::NoConvergence& failure) {
    throw_not_converged(shift, static_cast<int>(failure.last_step), failure.last_residual / residual);
  }
  return {Vector(x.begin(), x.end()), static_cast<int>(control.last_step())};
}

class MlSolver : public ShiftedSolver {
 public:
  MlSolver(const Pencil& pencil, const NullSpace& null_space, SolverSettings settings)
      : pencil_(pencil), null_space_(null_space), settings_(std::move(settings)) {}

  Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                        Vector& u) override {
    const double share = tolerance / static_cast<double>(terms.size());
    const double size = pencil_.load_norm(load);
    Outcome outcome;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const auto [coefficient, shift] = terms[i];
      if (settings_.progress) settings_.progress(cat("shift ", i + 1, " of ", terms.size()));
      const auto matrix = to_epetra(pencil_, shift);
      // ML finds no aggregates when the shift dominates and then factorises the whole matrix, and its coarse solver
      // cannot take a singular one.
      auto preconditioned = matrix;
      if (8 * shift > spectrum.high)
        preconditioned = nullptr;
      else if (null_space_.dimension() > 0 && shift < spectrum.low / 10)
        preconditioned = to_epetra(pencil_.for_multigrid(), spectrum.low / 10);
      else if (pencil_.low_order)
        preconditioned = to_epetra(*pencil_.low_order, shift);
      const double residual = allowed_residual(pencil_, spectrum, terms[i], share);
      // The rounding of the diagonal acts like a potential of 1e-16 λN.
      const bool feels_rounding = spectrum.has_lower_end && 2e-16 * spectrum.high * std::abs(coefficient) * size >
                                                                0.01 * share * std::pow(spectrum.low + shift, 2);
      const auto [w, iterations] =
          feels_rounding || !null_space_.is_exact()
              ? solve_by_cg(ExactOperator{pencil_, null_space_, shift}, preconditioned.get(), pencil_, shift, load,
                            residual, settings_.most_iterations)
              : solve_with_ml(*matrix, preconditioned.get(), pencil_, shift, load, residual, settings_.most_iterations);
      add_scaled(u, coefficient, w);
      // The residuals on the way are not known. They are at most √κ times the first.
      const double lowest = spectrum.low + shift;
      const double growth = spectrum.has_lower_end ? std::sqrt((spectrum.high + shift) / lowest) : 1;
      outcome.add({iterations, share, residual_rounding * growth * std::abs(coefficient) * size / lowest});
    }
    return outcome;
  }

 private:
  const Pencil& pencil_;
  const NullSpace& null_space_;
  SolverSettings settings_;
};

}  // namespace

double allowed_residual(const Pencil& pencil, const Spectrum& spectrum, const PartialFractions::Term& term,
                        double error) {
  // ‖(S + sM)⁻¹r‖_M ≤ ‖r‖₂ / ((λ1 + s) √λmin(M))
  const double least_mass =
      pencil.comm().min(pencil.mass.empty() ? HUGE_VAL : *std::min_element(pencil.mass.begin(), pencil.mass.end()));
  return error * std::sqrt(least_mass * spectrum.mass_floor) * (spectrum.low + term.shift) / std::abs(term.coefficient);
}

std::pair<Vector, int> solve_with_ml(const Epetra_CrsMatrix& matrix, const Epetra_CrsMatrix* preconditioned,
                                     const Pencil& pencil, double shift, const Vector& load, double residual,
                                     int most_iterations) {
  return solve_by_cg(EpetraOperator{matrix}, preconditioned, pencil, shift, load, residual, most_iterations);
}

const SolverKind ml_solver{"ml", "is the plain reference, which sets up Trilinos ML for each shift.",
                           create_solver<MlSolver>,
                           /*takes_shortened_sums=*/false, /*stops_on_residual=*/true};

}  // namespace specfrac
