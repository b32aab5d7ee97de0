// Finds the scale of the function on the spectrum, fits it, and words what goes wrong.

#include "operators/operator_function.h"

#include "base/text.h"
#include "rational/array_function.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// A user's function may have a narrow peak, which only a fine grid finds.
constexpr int checks = 20000;
/// Relative to the maximum of a function, a series may get no closer than this.
constexpr double rounding_of_series = 3e-13;

}  // namespace

OperatorFunction::OperatorFunction(EllipticOperator& a, MethodChoice method, ScalarFunction g, std::string label,
                                   double tolerance)
    : a_(a), method_(std::move(method)), g_(std::move(g)), label_(std::move(label)), tolerance_(tolerance) {
  if (const Modes* modes = a.modes(method_)) {
    set_.emplace(a_, method_, std::vector{g_}, Vector{0});
    if (const auto defect = set_->defect(0))
      throw InputError(cat(label_, ": the function is not finite at the eigenvalue lambda = ", defect->eigenvalue));
    modal_rounding_ = rounding_of_modes(*modes);
    return;
  }
  const Pencil& pencil = a.pencil();
  const Spectrum& spectrum = a.spectrum();
  // S_ii/M_ii is a Rayleigh quotient, but may be half of λN or less. That is too rough if g is large in between.
  last_below_ = largest_magnitude(pencil.comm(), pencil.over_mass_diagonal(pencil.stiffness.diagonal()));
  if (last_below_ > 0 && greatest_magnitude(g_, last_below_, spectrum.high, checks) > 10 * least_maximum())
    last_below_ = std::max(last_below_, last_eigenvalue_from_below(pencil));
  // The lower bound of the spectrum may be half of λ1. What g does in between is no fault of the user's.
  const double below = greatest_magnitude(g_, spectrum.low, spectrum.first_above);
  if (below > std::max(10.0, 0.1 * tolerance_ / rounding_of_series) * least_maximum()) a.sharpen_spectrum();
  fit_to_spectrum();
  if (const auto defect = set_->defect(0); defect && defect->eigenvalue < spectrum.first_above && a.sharpen_spectrum())
    fit_to_spectrum();
  if (const auto defect = set_->defect(0)) refuse_or_note(*defect, least_maximum());
}

double OperatorFunction::least_maximum() {
  const Spectrum& spectrum = a_.spectrum();
  const double first = std::min(spectrum.first_above, spectrum.high);
  const double at_zero = a_.null_space().dimension() > 0 ? std::abs(g_(0)) : 0;
  return std::max(greatest_magnitude(g_, first, std::max(first, last_below_), checks),
                  std::isfinite(at_zero) ? at_zero : 0);
}

void OperatorFunction::fit_to_spectrum() {
  const double maximum = least_maximum();
  working_tolerance_ = std::isfinite(maximum) ? tolerance_ * maximum : 0;
  set_.emplace(a_, method_, std::vector{g_}, Vector{working_tolerance_}, checks);
}

void OperatorFunction::refuse_or_note(const FunctionSet::Defect& defect, double maximum) {
  const Spectrum& spectrum = a_.spectrum();
  const std::string range = cat("the spectrum, which lies within [", spectrum.low, ", ", spectrum.high, "]");
  if (std::isinf(defect.error) || std::isinf(maximum))
    throw InputError(cat(label_, ": the function is not finite on ", range, "; see lambda = ", defect.eigenvalue));
  const std::string best = cat(scientific(defect.error / maximum, 1), " of its maximum");
  const bool is_rounding = defect.error <= 10 * rounding_of_series * set_->greatest(0);
  if (is_rounding && defect.error > 1e-3 * maximum)
    throw ComputationError(cat(label_,
                               ": the function is far larger just outside the spectrum than on it, so rounding ",
                               "leaves an error of ", best, ". Keep it small on [", spectrum.low, ", ", spectrum.high,
                               "], or set Method/Name = spectral"));
  if (!is_rounding)
    throw ComputationError(cat(label_, ": the function cannot be approximated on ", range, ". The error stays at ",
                               best, " near lambda = ", defect.eigenvalue,
                               ", as at a pole, a jump, a kink or fast oscillation. Smooth it, raise Method/Tolerance, "
                               "or set Method/Name = spectral"));
  if (a_.settings().note)
    a_.settings().note(cat("rounding limits the error of the function to ", best, ", which misses Method/Tolerance"));
}

double OperatorFunction::rounding_of_modes(const Modes& modes) const {
  const Communicator& comm = a_.pencil().comm();
  const Vector eigenvalues = modes.eigenvalues();
  // LAPACK loses 1e-16 of λN in each eigenvalue, and the transform 1e-16 of its own terms.
  const double common =
      a_.uses_transform() ? std::abs(a_.pencil().box->potential) : largest_magnitude(comm, eigenvalues);
  Vector pairs;
  for (std::size_t j = 0; j < eigenvalues.size(); j += 1 + j / 1000)
    if (const double z = eigenvalues[j]; z > 0) pairs.insert(pairs.end(), {z, z + 1e-15 * (z + common)});
  pairs = values_at(g_, std::move(pairs));
  double change = 0;
  for (std::size_t j = 0; j < pairs.size(); j += 2) change = std::max(change, std::abs(pairs[j + 1] - pairs[j]));
  return comm.max(change) + 5 * residual_rounding * set_->greatest(0);
}

bool OperatorFunction::tighten(double tolerance) {
  tolerance = std::max(tolerance, rounding_of_series * set_->greatest(0));
  if (tolerance > working_tolerance_ / 2) return false;
  FunctionSet tighter(a_, method_, {g_}, {tolerance}, checks);
  if (tighter.defect(0)) return false;
  set_.emplace(std::move(tighter));
  working_tolerance_ = tolerance;
  return true;
}

CheckedInverse::Result OperatorFunction::solve(const Vector& load) {
  for (;;) {
    Vector sum;
    const Bounded bound = set_->add(load, {{0, &sum}})[0];
    Vector u = set_->values_of(std::move(sum));
    const double norm = a_.pencil().norm(u);
    const double error = modal_rounding_ ? *modal_rounding_ * a_.pencil().load_norm(load) : bound.error;
    const double allowed = CheckedInverse::allowed_error(norm, tolerance_);
    if (modal_rounding_ || error <= allowed ||
        !tighten(std::min(0.7 * allowed / bound.data_norm, working_tolerance_ / 3)))
      return {std::move(u), {error + bound.rounding, norm}};
  }
}

}  // namespace specfrac
