// Finds the scale of a function on the spectrum, and fits fractions or a series to it.

#include "operators/evaluator.h"

#include "rational/array_function.h"

namespace specfrac {
namespace {

/// A user's function may have a narrow peak, which only a fine grid finds.
constexpr int fine_grid = 20000;
/// Relative to the maximum of a function, a series may get no closer than this.
constexpr double rounding_of_series = 3e-13;
/// Below this, fractions serve a power better, since the terms of a series cancel too many digits.
constexpr double least_tolerance_of_series = 1e-12;

}  // namespace

Evaluator::Evaluator(EllipticOperator& a, MethodChoice method, SpectralFunction g, double tolerance)
    : a_(a), method_(std::move(method)), g_(std::move(g)), tolerance_(tolerance) {
  if (!g_.is_general()) {
    set_tolerance(tolerance);
  } else if (const Modes* modes = a.modes(method_)) {
    set_.emplace(series_for(0));
    if (!set_->defect(0)) modal_rounding_ = rounding_of_modes(*modes);
  } else {
    fit_to_spectrum();
  }
}

double Evaluator::least_maximum(double last_below) const {
  const Spectrum& spectrum = a_.spectrum();
  const double first = std::min(spectrum.first_above, spectrum.high);
  const double at_zero = a_.null_space().dimension() > 0 ? std::abs(g_(0)) : 0;
  return std::max(greatest_magnitude(g_.values, first, std::max(first, last_below), fine_grid),
                  std::isfinite(at_zero) ? at_zero : 0);
}

void Evaluator::fit_to_spectrum() {
  const Pencil& pencil = a_.pencil();
  const Spectrum& spectrum = a_.spectrum();
  // S_ii/M_ii is a Rayleigh quotient, but may be half of λN or less. That is too rough if g is large in between. A g
  // that is greatest at the lower end needs neither, which spares the assembly of S.
  const bool falls = greatest_magnitude(g_.values, spectrum.first_above, spectrum.high, fine_grid) <= least_maximum(0);
  double last_below =
      falls ? 0 : largest_magnitude(pencil.comm(), pencil.over_mass_diagonal(pencil.stiffness().diagonal()));
  if (last_below > 0 &&
      greatest_magnitude(g_.values, last_below, spectrum.high, fine_grid) > 10 * least_maximum(last_below))
    last_below = std::max(last_below, last_eigenvalue_from_below(pencil));
  // The lower bound of the spectrum may be half of λ1. What g does in between is no fault of the user's.
  const double below = greatest_magnitude(g_.values, spectrum.low, spectrum.first_above);
  if (below > std::max(10.0, 0.1 * tolerance_ / rounding_of_series) * least_maximum(last_below)) a_.sharpen_spectrum();
  std::optional<FunctionSet::Defect> defect;
  do {
    least_maximum_ = least_maximum(last_below);
    defect = set_.emplace(series_for(tolerance_)).defect(0);
  } while (defect && defect->eigenvalue < spectrum.first_above && a_.sharpen_spectrum());
}

FunctionSet Evaluator::series_for(double tolerance) const {
  const double absolute = std::isfinite(size()) ? tolerance * size() : 0;
  if (g_.is_general()) return {a_, method_, {g_.values}, {absolute}, fine_grid};
  // The null space is treated as beside the fractions.
  return {a_, method_, {[g = g_.values](double z) { return z > 0 ? g(z) : 0; }}, {absolute}};
}

double Evaluator::rounding_of_modes(const Modes& modes) const {
  const Communicator& comm = a_.pencil().comm();
  const Vector eigenvalues = modes.eigenvalues();
  // LAPACK loses 1e-16 of λN in each eigenvalue, and the transform 1e-16 of its own terms.
  const double common =
      a_.uses_transform() ? std::abs(a_.pencil().box->potential) : largest_magnitude(comm, eigenvalues);
  Vector pairs;
  for (std::size_t j = 0; j < eigenvalues.size(); j += 1 + j / 1000)
    if (const double z = eigenvalues[j]; z > 0) pairs.insert(pairs.end(), {z, z + 1e-15 * (z + common)});
  pairs = values_at(g_.values, std::move(pairs));
  double change = 0;
  for (std::size_t j = 0; j < pairs.size(); j += 2) change = std::max(change, std::abs(pairs[j + 1] - pairs[j]));
  return comm.max(change) + 5 * residual_rounding * set_->greatest(0);
}

bool Evaluator::can_tighten() const {
  if (!g_.is_general()) return tolerance_ > FractionalInverse::least_tolerance;
  return !modal_rounding_ && tolerance_ * size() >= 2 * rounding_of_series * set_->greatest(0);
}

bool Evaluator::set_tolerance(double tolerance) {
  tolerance = std::max(tolerance, g_.is_general() ? rounding_of_series * set_->greatest(0) / size()
                                                  : FractionalInverse::least_tolerance);
  // For α > 1 and q > 0, a series takes far fewer solves than the methods' fractions.
  if (g_.is_general() || (g_.alpha > 1 && g_.q > 0 && method_.is_default && a_.favours_series() &&
                          tolerance >= least_tolerance_of_series && g_(a_.spectrum().first_above) > 1e-290)) {
    if (FunctionSet series = series_for(tolerance); !series.defect(0)) {
      set_.emplace(std::move(series));
      fractions_.reset();
      tolerance_ = tolerance;
      return true;
    }
    if (g_.is_general()) return false;
  }
  fractions_.emplace(FractionalInverse(a_, method_, g_.alpha, g_.q, tolerance));
  set_.reset();
  tolerance_ = tolerance;
  return true;
}

Effort Evaluator::effort() const {
  if (fractions_) return fractions_->effort();
  Effort effort = set_->effort();
  if (!g_.is_general()) effort.rational_error = set_->series_error(0) / size();
  return effort;
}

Bounded Evaluator::operator()(const Vector& load) {
  const Pencil& pencil = a_.pencil();
  Vector sum;
  Bounded u = fractions_ ? (*fractions_)(load) : set_->add(load, {{0, &sum}})[0];
  if (set_) u.values = set_->values_of(std::move(sum));
  if (modal_rounding_) u.error = *modal_rounding_ * pencil.load_norm(load);
  if (g_.q > 0 && a_.null_space().dimension() > 0) {
    add_scaled(u.values, 1 / g_.q, a_.null_space().mean_of_load(load));
    // The roundings of the load's entries have a mean too.
    u.error += residual_rounding * u.data_norm / (g_.q * std::sqrt(static_cast<double>(pencil.partition().size())));
  }
  return u;
}

}  // namespace specfrac
