// Applies r(A) M⁻¹F = c0 M⁻¹F + Σ c_i (S + s_i M)⁻¹F (survey §6.2), and sets up what that needs.

#include "operators/elliptic_operator.h"

#include <cmath>

#include "algebra/spectrum.h"
#include "solvers/grouped_solver.h"

namespace specfrac {

EllipticOperator::EllipticOperator(const Pencil& pencil, const NullSpace& null_space, SolverSettings settings)
    : pencil_(pencil), null_space_(null_space), settings_(std::move(settings)) {}

ShiftedSolver& EllipticOperator::solver() {
  const auto factory = [&](const Pencil& pencil) { return settings_.kind->create(pencil, is_singular(), settings_); };
  if (!solver_)
    solver_ = settings_.groups > 1 ? make_grouped_solver(pencil_, settings_.groups, factory) : factory(pencil_);
  return *solver_;
}

void EllipticOperator::assume_least_eigenvalue(double low) {
  spectrum_ = upper_spectrum(pencil_);
  spectrum_->low = spectrum_->first_above = std::min(low, spectrum_->high);
}

const Spectrum& EllipticOperator::spectrum() {
  if (!spectrum_) {
    auto batched = make_batched_solver(pencil_, is_singular(), settings_);
    const auto solve = [&](const Vector& load, double reduction) { return batched->solve_roughly(load, reduction); };
    spectrum_ = bound_spectrum(pencil_, null_space_, solve, is_sharp_);
    if (settings_.kind == &batched_solver && settings_.groups == 1) solver_ = std::move(batched);
  }
  return *spectrum_;
}

const DenseEigenbasis& EllipticOperator::eigenbasis() {
  if (!eigenbasis_) eigenbasis_.emplace(pencil_, null_space_.dimension());
  return *eigenbasis_;
}

Vector EllipticOperator::apply(const PartialFractions& r, Vector load, double tolerance) {
  const Spectrum bounds = spectrum_ ? *spectrum_ : upper_spectrum(pencil_);
  const double unit = normalize(pencil_.comm(), load);
  double size = pencil_.load_norm(load);
  null_space_.remove_from_load(load);
  if (pencil_.partition().size() == null_space_.dimension()) size = 0;

  // Far above the spectrum a term is a constant. Together, such terms may use up a hundredth of the tolerance.
  double constant = r.c0;
  Terms terms;
  for (const auto& term : r.terms) {
    const double variation = std::abs(term.coefficient) / (bounds.high + term.shift) * (bounds.high / term.shift);
    if (variation * static_cast<double>(r.size()) <= 0.01 * tolerance)
      constant += term.coefficient / term.shift;
    else
      terms.push_back(term);
  }
  Vector u = constant != 0 ? scaled(constant, pencil_.solve_mass(load)) : Vector(load.size(), 0);
  if (size > 0 && !terms.empty())
    iterations_ = std::max(iterations_, solver().add_solutions(terms, load, bounds, 0.99 * tolerance * size, u));
  null_space_.remove_from_function(u);
  return scaled(unit, std::move(u));
}

}  // namespace specfrac
