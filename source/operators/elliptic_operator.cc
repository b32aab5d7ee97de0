// Applies r(A) M⁻¹F = c0 M⁻¹F + Σ c_i (S + s_i M)⁻¹F (survey §6.2), and sets up what that needs.

#include "operators/elliptic_operator.h"

#include <cmath>

#include "algebra/spectrum.h"
#include "operators/shared_solves.h"
#include "solvers/grouped_solver.h"

namespace specfrac {
namespace {

/// Of A = 0, for which any basis will do.
class ZeroModes : public Modes {
 public:
  explicit ZeroModes(const Pencil& pencil) : pencil_(pencil) {}

  Vector eigenvalues() const override { return Vector(static_cast<std::size_t>(pencil_.n_owned())); }
  Vector analyse(const Vector& load) override { return pencil_.solve_mass(load); }
  Vector synthesise(Vector amplitudes) override { return amplitudes; }

 private:
  const Pencil& pencil_;
};

}  // namespace

EllipticOperator::EllipticOperator(const Pencil& pencil, const NullSpace& null_space, SolverSettings settings)
    : pencil_(pencil), null_space_(null_space), settings_(std::move(settings)) {
  settings_.kind = settings_.kind_for(pencil);
}

EllipticOperator::~EllipticOperator() = default;

ShiftedSolver& EllipticOperator::solver() {
  const auto factory = [&](const Pencil& pencil, const NullSpace& null_space) {
    return settings_.kind->create(pencil, null_space, settings_);
  };
  if (!solver_)
    solver_ = settings_.groups > 1 ? make_grouped_solver(pencil_, null_space_, settings_.groups, factory)
                                   : factory(pencil_, null_space_);
  return *solver_;
}

void EllipticOperator::assume_least_eigenvalue(double low) {
  if (uses_transform()) return;
  spectrum_ = upper_spectrum(pencil_);
  spectrum_->low = spectrum_->first_above = std::min(low, spectrum_->high);
  spectrum_->has_lower_end = true;
}

void EllipticOperator::explore(const std::function<void(const RoughSolve&)>& search) {
  const ThreadScope threads(settings_.threads);
  const bool is_kept = settings_.kind == &batched_solver && settings_.groups == 1;
  std::unique_ptr<ExploringSolver> own;
  if (!is_kept || !solver_) own = make_batched_solver(pencil_, null_space_, settings_);
  ExploringSolver& explorer = own ? *own : dynamic_cast<ExploringSolver&>(*solver_);
  search([&](const Vector& load, const RoughGoal& goal) { return explorer.solve_roughly(load, goal); });
  if (is_kept && own) solver_ = std::move(own);
}

const Spectrum& EllipticOperator::spectrum() {
  if (!spectrum_ && uses_transform()) spectrum_ = box_spectrum(*pencil_.box);
  if (!spectrum_)
    explore([&](const RoughSolve& solve) { spectrum_ = bound_spectrum(pencil_, null_space_, solve, is_sharp_); });
  return *spectrum_;
}

bool EllipticOperator::sharpen_spectrum() {
  spectrum();
  if (uses_transform() || has_sharp_lower_end_) return false;
  explore([&](const RoughSolve& solve) { sharpen_lower_end(pencil_, null_space_, solve, *spectrum_); });
  has_sharp_lower_end_ = true;
  return true;
}

void EllipticOperator::recover() {
  solver_.reset();
  load_factor_ = 1;
}

BoxTransform& EllipticOperator::box_transform() {
  if (!transform_) transform_ = std::make_unique<BoxTransform>(pencil_.comm(), *pencil_.box);
  return *transform_;
}

void EllipticOperator::vanish() { zero_modes_ = std::make_unique<ZeroModes>(pencil_); }

Modes* EllipticOperator::modes(const MethodChoice& method) {
  if (zero_modes_) return zero_modes_.get();
  if (uses_transform()) {
    spectrum();  // which refuses an operator that is not definite
    return &box_transform();
  }
  if (method.approximator) return nullptr;
  eigenbasis();
  return &*eigenbasis_;
}

void EllipticOperator::share_solves() {
  if (favours_series() && !shared_solves_) shared_solves_ = std::make_unique<SharedSolves>(*this);
}

const DenseEigenbasis& EllipticOperator::eigenbasis() {
  if (!eigenbasis_) eigenbasis_.emplace(pencil_, null_space_.dimension());
  return *eigenbasis_;
}

std::optional<Vector> EllipticOperator::sketch_solve(const Vector& load, double shift) {
  const ThreadScope threads(settings_.threads);
  auto* explorer = dynamic_cast<ExploringSolver*>(solver_.get());
  if (explorer == nullptr) return std::nullopt;
  return explorer->solve_roughly(load, {RoughGoal::Kind::one_step, 0, shift});
}

LaneSolver* EllipticOperator::lane_solver() {
  if (!solver_ && uses_transform()) {
    solver_ = make_batched_solver(pencil_, null_space_, settings_);
    sketch_solve(Vector(pencil_.n_owned(), 0), 0);  // which builds the hierarchy
  }
  return solver_ ? solver_->lanes() : nullptr;
}

/// The eigenvalues are right to rounding, unless a negative potential cancels their digits.
Bounded EllipticOperator::transform(const BulkFunction& g, double greatest, double steepness, const Vector& load) {
  auto [u, size] = box_transform().apply(g, load, load_factor_);
  const double last_digit = residual_rounding * greatest * size;
  const double cancellation = std::max(-pencil_.box->potential, 0.0) / spectrum().low;
  return {std::move(u), 2 * steepness * cancellation * last_digit, (1 + steepness) * last_digit, size};
}

Bounded EllipticOperator::apply_exactly(const std::function<double(double)>& f, double steepness, const Vector& load) {
  if (!uses_transform())
    return {eigenbasis().apply(f, load), eigenbasis().rounding_error(f, load), 0, pencil_.load_norm(load)};
  const auto in_bulk = [&](double* z, std::size_t count) { std::transform(z, z + count, z, std::cref(f)); };
  return transform(in_bulk, f(spectrum().low), steepness, load);
}

Bounded EllipticOperator::apply(const PartialFractions& r, const Vector& load, double tolerance) {
  if (!uses_transform()) return iterate(r, load, tolerance);
  Vector terms;
  double greatest = std::abs(r.c0);
  for (const auto& [coefficient, shift] : r.terms) {
    terms.insert(terms.end(), {coefficient, shift});
    greatest += std::abs(coefficient) / (spectrum().low + shift);
  }
  const auto sum = [&, kernel = kernels_for(settings_.instructions).sum_fractions](double* z, std::size_t count) {
    kernel(r.c0, terms.data(), static_cast<long>(r.size()), z, static_cast<long>(count));
  };
  return transform(sum, greatest, 1, load);
}

std::optional<EllipticOperator::LoadSize> EllipticOperator::prepare_load(Vector& load, double mass_floor) {
  double unit = normalize(pencil_.comm(), load);
  if (varies_rounding()) {
    load = scaled(load_factor_, std::move(load));
    unit /= load_factor_;
  }
  const auto [least, most] = pencil_.load_norm_bounds(load, mass_floor);
  const double whole = null_space_.dimension() > 0 ? pencil_.diagonal_norm(load) : 0;
  null_space_.remove_from_load(load);
  // What is left of a null vector is rounding.
  if (most == 0 || pencil_.partition().size() == null_space_.dimension() ||
      (null_space_.dimension() > 0 && pencil_.diagonal_norm(load) < 3e-16 * whole))
    return std::nullopt;
  return LoadSize{unit, least, most};
}

std::optional<EllipticOperator::LoadSize> EllipticOperator::prepare_load(Vector& load) {
  return prepare_load(load, spectrum().mass_floor);
}

Outcome EllipticOperator::solve_apart(const Terms& terms, const Vector& load, double tolerance, Vector& lanes) {
  const ThreadScope threads(settings_.threads);
  const Spectrum& bounds = spectrum();
  const Outcome outcome = solver().solve_apart(terms, load, bounds, tolerance, lanes);
  iterations_ = std::max(iterations_, outcome.iterations);
  return outcome;
}

Bounded EllipticOperator::iterate(const PartialFractions& r, Vector load, double tolerance) {
  const ThreadScope threads(settings_.threads);
  const Spectrum bounds = spectrum_ ? *spectrum_ : upper_spectrum(pencil_);
  const std::optional<LoadSize> load_size = prepare_load(load, bounds.mass_floor);
  if (!load_size) return {Vector(load.size(), 0)};
  const auto [unit, least_size, size] = *load_size;

  // Far above the spectrum a term is a constant. Together, such terms may use up a hundredth of the tolerance.
  double constant = r.c0;
  double variations = 0;
  Terms terms;
  for (const auto& term : r.terms) {
    const double variation = std::abs(term.coefficient) / (bounds.high + term.shift) * (bounds.high / term.shift);
    if (variation * static_cast<double>(r.size()) <= 0.01 * tolerance) {
      constant += term.coefficient / term.shift;
      variations += variation;
    } else {
      terms.push_back(term);
    }
  }
  // With a sparse mass that constant needs a solve of its own. As a fraction with a far shift, it joins a batch.
  const double far = std::max(1e3, 1e3 * constant / tolerance) * bounds.high;
  if (pencil_.sparse_mass && !pencil_.low_order && settings_.kind == &batched_solver && constant > 0 &&
      !terms.empty() && terms.back().shift < far && far < 1e11 * bounds.high) {
    variations += constant * bounds.high / far;
    terms.push_back({std::exchange(constant, 0) * far, far});
  }
  Vector u = constant != 0 ? scaled(constant, pencil_.solve_mass(load)) : Vector(load.size(), 0);
  const Outcome outcome =
      terms.empty() ? Outcome{} : solver().add_solutions(terms, load, bounds, 0.98 * tolerance * least_size, u);
  iterations_ = std::max(iterations_, outcome.iterations);
  null_space_.remove_from_function(u);
  return {scaled(unit, std::move(u)), unit * (outcome.error + variations * size),
          unit * (outcome.rounding + residual_rounding * std::abs(constant) * size), unit * size};
}

}  // namespace specfrac
