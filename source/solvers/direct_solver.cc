// CG with the factors as its preconditioner. Its few steps remove their rounding, and give a residual to stop on.

#include "solvers/direct_solver.h"

#include <cmath>
#include <map>

#include "algebra/conjugate_gradients.h"
#include "algebra/lanczos.h"
#include "base/memory.h"
#include "base/text.h"
#include "solvers/factorisation.h"

namespace specfrac {
namespace {

class DirectSolver : public ExploringSolver {
 public:
  DirectSolver(const Pencil& pencil, const NullSpace& null_space, const SolverSettings& settings)
      : pencil_(pencil), null_space_(null_space), settings_(settings), lift_(null_space.dimension() > 0 ? 1e-14 : 0) {}

  Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                        Vector& u) override {
    Outcome outcome;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const auto [coefficient, shift] = terms[i];
      if (settings_.progress) settings_.progress(cat("factorisation for shift ", i + 1, " of ", terms.size()));
      // ‖e‖_M ≤ ‖r‖_(M⁻¹)/(λ1 + s)
      const double weight = std::abs(coefficient) / (std::sqrt(spectrum.mass_floor) * (spectrum.low + shift));
      Vector w;
      const Outcome own = solve(shift, load, tolerance / static_cast<double>(terms.size()) / weight, w);
      outcome.add({own.iterations, weight * own.error, weight * own.rounding});
      add_scaled(u, coefficient, w);
    }
    return outcome;
  }

  Vector solve_roughly(const Vector& load, const RoughGoal& goal) override {
    Vector u;
    solve(goal.shift, load, (goal.kind == RoughGoal::Kind::residual ? goal.size : 1e-9) * residual_norm(load), u);
    return u;
  }

 private:
  double residual_norm(const Vector& r) const {
    return std::sqrt(dot(pencil_.comm(), r, pencil_.over_mass_diagonal(r)));
  }

  Vector precondition(const Factorisation& factors, Vector r) const {
    null_space_.remove_from_load(r);
    Vector z = factors.solve(std::move(r));
    null_space_.remove_from_function(z);
    return z;
  }

  /// A slightly greater diagonal makes a singular matrix regular.
  Vector regular_values(double shift) const {
    const SparseRows& rows = pencil_.stiffness().rows;
    Vector values = pencil_.shifted_values(shift);
    for (int i = 0; i < rows.size() && lift_ > 0; ++i)
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
        if (rows.column[k] == i) values[k] = values[k] > 0 ? values[k] * (1 + lift_) : pencil_.mass[i];
    return values;
  }

  /// LU factors exist for an indefinite matrix too. But an eigenvalue of A just below −shift stands out in the inverse.
  bool is_definite(const Factorisation& factors) const {
    Vector start = pencil_.white_noise(3);
    null_space_.remove_from_function(start);
    const Tridiagonal ritz = lanczos(
        pencil_.comm(), [&](const Vector& v) { return pencil_.mass_times(v); },
        [&](const Vector& load) { return precondition(factors, load); }, std::move(start),
        [](const Tridiagonal& matrix) { return matrix.size() >= 8; });
    return !ritz.has_eigenvalue_below(-1e-6 * ritz.largest());
  }

  /// Factors are kept for further loads while half of the memory is free.
  std::optional<Factorisation> factors_for(double shift) {
    if (const auto found = kept_.find(shift); found != kept_.end()) return found->second;
    constexpr std::size_t most_kept = 100;  // each holds MPI communicators
    if (kept_.size() >= most_kept) kept_.clear();
    Factorisation factors(pencil_, regular_values(shift));
    if (!is_definite(factors)) return std::nullopt;
    const MemoryLimit memory = memory_limit(pencil_.comm());
    if (!pencil_.comm().any(memory.used > memory.bytes / 2)) kept_.emplace(shift, factors);
    return factors;
  }

  /// The outcome's figures are norms of residuals. Rounding in the elimination can make the factors of a nearly
  /// singular matrix indefinite, so those of a greater diagonal get their turn before the matrix is blamed.
  Outcome solve(double shift, const Vector& load, double goal, Vector& x) {
    for (; lift_ < 1e-9; lift_ = std::max(1e-13, 30 * lift_), kept_.clear())
      if (const std::optional<Outcome> outcome = try_to_solve(shift, load, goal, x)) return *outcome;
    throw_not_positive_definite("stiffness");
  }

  std::optional<Outcome> try_to_solve(double shift, const Vector& r, double goal, Vector& x) {
    x.assign(r.size(), 0);
    double size = residual_norm(r);
    if (size <= goal) return Outcome{0, size, 0};
    const std::optional<Factorisation> factors = factors_for(shift);
    if (!factors) return std::nullopt;
    double largest = size;
    ConjugateGradients cg(
        pencil_.comm(), [&](const Vector& v) { return pencil_.shifted_times(shift, v); },
        [&](const Vector& residual) { return precondition(*factors, residual); }, r);
    while (size > goal) {
      if (cg.steps >= settings_.most_iterations) throw_not_converged(shift, cg.steps, size / goal);
      if (!cg.step()) return std::nullopt;
      null_space_.remove_from_load(cg.residual);
      size = residual_norm(cg.residual);
      largest = std::max(largest, size);
    }
    x = std::move(cg.x);
    return Outcome{cg.steps, size, residual_rounding * largest};
  }

  const Pencil& pencil_;
  const NullSpace& null_space_;
  const SolverSettings& settings_;
  double lift_;  ///< of the diagonal in the factors, relative
  std::map<double, Factorisation> kept_;
};

}  // namespace

std::unique_ptr<ExploringSolver> make_direct_solver(const Pencil& pencil, const NullSpace& null_space,
                                                    const SolverSettings& settings) {
  return std::make_unique<DirectSolver>(pencil, null_space, settings);
}

}  // namespace specfrac
