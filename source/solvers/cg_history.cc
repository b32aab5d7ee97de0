// CG's recurrences, the Gauss-Radau bound of its error, and a bound of the preconditioner's quality from a random load.

#include "solvers/cg_history.h"

#include <cmath>

namespace specfrac {

double CgHistory::take_residual(double rho, double squared) {
  if (steps_.empty())
    first_squared_ = squared;
  else
    betas_.push_back(rho / rho_);
  rho_ = rho;
  squared_ = squared;
  largest_squared_ = std::max(largest_squared_, squared);
  return betas_.empty() ? 0 : betas_.back();
}

/// γ = rᵀBr/pᵀAp. The Lanczos matrix gains the diagonal 1/γ + β/γ' and the squared coupling β/γ'², where γ' is the step
/// before.
double CgHistory::take_step(double energy) {
  const double step = rho_ / energy;
  const double ratio = steps_.empty() ? 0 : betas_.back() / steps_.back();
  ritz_.append(1 / step + ratio, steps_.empty() ? 0 : ratio / steps_.back());
  gained_ += step * rho_;
  steps_.push_back(step);
  return step;
}

/// ‖e‖²_A ≤ g rᵀBr, where g starts at 1/μ and goes on by g ← (g − γ)/(μ (g − γ) + β) (Meurant and Tichý).
double CgHistory::squared_energy_error(double least) const {
  double g = 1 / least;
  for (std::size_t k = 0; k < betas_.size(); ++k) {
    const double rest = g - steps_[k];
    g = rest > 0 ? rest / (least * rest + betas_[k]) : 1 / least;
  }
  return g * rho_;
}

/// For the eigenvector v of μ, vᵀr = p(μ) vᵀb with CG's residual polynomial p. White noise has |vᵀb| ≥ risk · ‖v‖
/// ‖b‖/√N but for that chance, and so p(μ) ≤ √N ‖r‖/(risk · ‖b‖). Below the Ritz values p falls, which bounds μ.
double CgHistory::certified_eigenvalue(double unknowns) const {
  const double ceiling = std::sqrt(unknowns * squared_ / first_squared_) / risk;
  return ceiling < 1 ? ritz_.where_polynomial_is(ceiling) : 0;
}

}  // namespace specfrac
