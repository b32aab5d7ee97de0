// Judges the fit, tightens the tolerance until the bound is small beside u, and measures the rounding where its
// estimate is too high.

#include "operators/operator_function.h"

#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// The error may be this many tolerances times ‖u_h‖.
constexpr double leeway = 10;
/// The share of the allowed error that a tightened tolerance aims at.
constexpr double aim = 0.8;

/// Throws unless function k has been fitted, or only rounding stands in the way. `maximum` is that of |g|, or less.
void require_fit(const EllipticOperator& a, const FunctionSet& set, std::size_t k, double maximum, double tolerance,
                 const std::string& label, const std::string& remedy) {
  const std::optional<FunctionSet::Defect> defect = set.defect(k);
  if (!defect) return;
  if (set.has_modes())
    throw InputError(cat(label, ": the function is not finite at the eigenvalue lambda = ", defect->eigenvalue));
  const std::string range = cat("[", a.known_spectrum()->low, ", ", a.known_spectrum()->high, "]");
  if (std::isinf(defect->error) || std::isinf(maximum))
    throw InputError(cat(label, ": the function is not finite on the spectrum, which lies within ", range,
                         "; see lambda = ", defect->eigenvalue));
  const std::string best = cat(scientific(defect->error / maximum, 1), " of its maximum");
  if (defect->error > 1e-11 * set.greatest(k))
    throw ComputationError(cat(label, ": the function cannot be approximated on the spectrum, which lies within ",
                               range, ". The error stays at ", best, " near lambda = ", defect->eigenvalue,
                               ", as at a pole, a jump, a kink or fast oscillation. ", remedy));
  if (defect->error > 1e-3 * maximum)
    throw ComputationError(cat(label, ": the function is far larger just outside the spectrum than on it, so rounding ",
                               "leaves an error of ", best, ". Keep it small on ", range,
                               ", or set Method/Name = spectral"));
  // Steps in time meet this again and again, so the note gives the order of magnitude only.
  if (defect->error > 0.9 * tolerance * maximum)
    a.settings().note(cat("rounding limits the error of ", label, " to about ",
                          std::pow(10, std::ceil(std::log10(defect->error / maximum))),
                          " of its maximum, which misses Method/Tolerance"));
}

}  // namespace

FunctionSet operator_functions(EllipticOperator& a, const MethodChoice& method, std::vector<ScalarFunction> functions,
                               Vector tolerances, double tolerance, const std::string& label,
                               const std::string& remedy) {
  constexpr double rounding = 5e-14;  // of a series, relative to the maximum of its function
  for (std::size_t k = 0; k < functions.size() && a.modes(method) == nullptr; ++k) {
    const double greatest = greatest_magnitude(functions[k], a.spectrum().low, a.spectrum().high);
    tolerances[k] = std::max(tolerances[k], rounding * std::max(greatest, FunctionSet::negligible));
  }
  FunctionSet set(a, method, std::move(functions), std::move(tolerances));
  for (std::size_t k = 0; k < set.size(); ++k)
    if (set.defect(k)) require_fit(a, set, k, set.maximum(k), tolerance, label, remedy);
  return set;
}

/// A^α = A^n · A^-(n−α) with n = ⌈α⌉ (survey §8.1).
OperatorFunction::OperatorFunction(EllipticOperator& a, const MethodChoice& method, SpectralFunction g,
                                   double tolerance, Promise promise)
    : a_(a), is_rational_(method.approximator), tolerance_(tolerance), promise_(promise) {
  if (g.form == SpectralFunction::Form::power) {
    promise_ = Promise::of_data;
    whole_powers_ = static_cast<int>(std::ceil(g.alpha));
    if (whole_powers_ == g.alpha) return;
    g = SpectralFunction::inverse_power(whole_powers_ - g.alpha, 0);
    // The inverse's tolerance refers to its largest value, and must hold at its smallest.
    tolerance /= std::max(std::pow(a.spectrum().high / a.spectrum().first_above, g.alpha), 1.0);
  }
  const Evaluator& fit = evaluator_.emplace(a, method, std::move(g), tolerance);
  if (fit.function().is_general())
    require_fit(a, *fit.set(), 0, fit.size(), tolerance, fit.function().label,
                "Smooth it, raise Method/Tolerance, or set Method/Name = spectral");
}

Vector OperatorFunction::power_of(const Vector& u) {
  // The products come first: applied last, they would amplify the error of the solves.
  const Pencil& pencil = a_.pencil();
  Vector load = pencil.stiffness_times(u);
  for (int power = 1; power < whole_powers_; ++power) load = pencil.stiffness_times(pencil.solve_mass(std::move(load)));
  return evaluator_ ? solve(load) : pencil.solve_mass(std::move(load));
}

double OperatorFunction::allowed_error(double norm) const {
  return norm * leeway * tolerance_ / (1 + leeway * tolerance_);
}

bool OperatorFunction::set_tolerance(double tolerance) {
  lifted_.reset();
  return evaluator_->set_tolerance(std::min(tolerance, tolerance_));
}

void OperatorFunction::prepare_for(const Vector& load) {
  const Pencil& pencil = a_.pencil();
  const Communicator& comm = pencil.comm();
  const std::optional<Spectrum>& spectrum = a_.known_spectrum();
  const SpectralFunction& g = evaluator_->function();
  if (!spectrum || g.is_general() || evaluator_->is_fixed() || a_.uses_transform()) return;
  const double greatest = g(spectrum->first_above);
  if (leeway * g(spectrum->high) > greatest) return;  // no load can need more

  // A load with a large mean excites the first mode well.
  if (a_.null_space().dimension() == 0 &&
      std::abs(sum(comm, load)) >= 0.3 * pencil.diagonal_norm(load) * std::sqrt(sum(comm, pencil.mass)))
    return;
  Vector own = load;
  normalize(comm, own);
  a_.null_space().remove_from_load(own);
  const double squared = std::pow(pencil.load_norm_bounds(own, spectrum->mass_floor).second, 2);

  // w = (A + s)⁻¹f gives two moments of f's spectrum. They are fitted by one mode that has all of f, or a part of it.
  const double shift = std::min(spectrum->low + std::pow(g.q, 1 / g.alpha), spectrum->high);
  std::optional<Vector> w = a_.sketch_solve(own, shift);
  if (!w) return;
  a_.null_space().remove_from_function(*w);
  const double first = dot(comm, own, *w);
  const double second = dot(comm, *w, pencil.mass_times(*w));
  const auto gain = [&](double shifted) { return g(std::max(shifted - shift, spectrum->low)); };
  const double likely = std::max(gain(squared / first), first / std::sqrt(second * squared) * gain(first / second));
  if (first > 0 && leeway * likely < greatest) set_tolerance(tolerance_ * aim * leeway * likely / greatest);
}

/// An error δ in S u moves u by up to δ |f′(λ1)|/f(λ1), with f = 1/(λ^α + q). That matters where large couplings of
/// both signs cancel, as on flat cells.
double OperatorFunction::rounding_of_products(const Bounded& u, double norm, bool has_lifting) const {
  const Spectrum& spectrum = *a_.known_spectrum();
  const SpectralFunction& g = evaluator_->function();
  const double share = has_lifting || g.alpha > 1 ? 1 : 1 - g.q * g(spectrum.low);
  const double gain = residual_rounding * std::max(g.alpha, 1.0) * share / spectrum.low;
  const double crude = gain * spectrum.high * norm;  // it mostly spares a pass over the matrix
  if (crude <= 0.1 * u.error) return crude;
  return gain * a_.pencil().size_of_couplings(u.values) / std::sqrt(spectrum.mass_floor);
}

OperatorFunction::Attempt OperatorFunction::attempt(const Vector& load, const std::optional<Lifting>& lifting) {
  const Pencil& pencil = a_.pencil();
  Attempt result{};
  Bounded& u = result.u;
  if (lifting) {
    if (!lifted_) lifted_ = lifting->solve(0.1 * evaluator_->tolerance());
    const Bounded& w = *lifted_;
    Vector rest = load;
    add_scaled(rest, -evaluator_->function().q, pencil.mass_times(w.values));
    u = (*evaluator_)(rest);
    add_scaled(u.values, 1, w.values);
    result.scale = pencil.norm(w.values);
    u.error += w.error + residual_rounding * result.scale;  // u has 1 − q/(λ^α + q) ≤ 1 times the error of w
    u.rounding += w.rounding;
  } else {
    u = (*evaluator_)(load);
  }
  if (promise_ == Promise::of_data) return result;
  result.norm = std::max(pencil.norm(u.values), lifting ? lifting->boundary_norm : 0);
  result.allowed = allowed_error(result.norm);
  if (a_.known_spectrum()) {
    if (is_rational_ && !a_.uses_transform() && !evaluator_->function().is_general())
      u.rounding += rounding_of_products(u, result.norm, lifting.has_value());
    result.scale += u.data_norm * evaluator_->size();
    // The bound is made to keep the first promise for λ ≥ spectrum.low. Only rounding can break that.
    if (u.rounding > 0.01 * tolerance_ * result.scale && u.rounding > 0)
      result.allowed =
          std::min(result.allowed, std::max(tolerance_ * result.scale, u.error + 0.1 * tolerance_ * result.scale));
  }
  return result;
}

/// Solves twice more with other roundings. Either difference may be small by chance, hence the margin.
double OperatorFunction::measure_rounding(const Vector& load, const std::optional<Lifting>& lifting, const Vector& u) {
  double largest = 0;
  for (const double factor : {0.7310585786, 1.3678794412}) {
    a_.vary_rounding(factor);
    lifted_.reset();
    Vector difference = attempt(load, lifting).u.values;
    add_scaled(difference, -1, u);
    largest = std::max(largest, a_.pencil().norm(difference));
  }
  a_.vary_rounding(1);
  lifted_.reset();
  return 4 * largest;
}

void OperatorFunction::report_shortfall(double error_bound) {
  const std::string remedy = is_rational_ || a_.uses_transform()
                                 ? "u is very small beside ‖f‖/(λ1^α + q), or the tolerance is near 1e-16"
                                 : "Method/Name = spectral loses 1e-16 λN of each eigenvalue, which bura does not";
  if (!(error_bound <= 1e-3)) throw ComputationError("rounding leaves u with fewer than three right digits: " + remedy);
  if (error_bound <= 2 * worst_noted_) return;
  worst_noted_ = error_bound;
  a_.settings().note(cat("rounding limits the error to ", scientific(error_bound, 1),
                         " of ‖u‖, which misses Method/Tolerance: ", remedy));
}

bool OperatorFunction::settles(Attempt& now, const Vector& load, const std::optional<Lifting>& lifting) {
  Bounded& u = now.u;
  const double working = evaluator_->tolerance();
  const double needed = now.scale > 0 ? aim * allowed_error(now.norm) / now.scale : tolerance_;
  const double tighter = std::min(working / 3, needed);
  // A general function may leave nothing of the load, so a u that is no larger than rounding is no fault.
  if (evaluator_->function().is_general())
    return u.error <= allowed_error(now.norm) || !evaluator_->can_tighten() || !set_tolerance(tighter);

  next_tolerance_ = needed;
  if (u.error + u.rounding <= now.allowed) return true;
  const bool is_fixed = evaluator_->is_fixed();
  if (is_fixed && evaluator_->effort().rational_error > needed / 2) return true;  // the user has chosen this error
  if (is_rational_ && !a_.known_spectrum()) {
    a_.spectrum();
    return !set_tolerance(working);
  }
  const bool can_tighten = (is_rational_ || lifting) && evaluator_->can_tighten();
  if (u.rounding > 0 && (u.error <= now.allowed / 2 || !can_tighten))
    u.rounding = std::min(u.rounding, measure_rounding(load, lifting, u.values));
  if (u.error + u.rounding <= now.allowed) return true;
  // Where the error is as large as u, the true norm may be far smaller still.
  if (can_tighten) return !set_tolerance(tighter / (2 * u.error > now.norm ? 30 : 1));
  if (!is_fixed) report_shortfall(ErrorBound(u.error + u.rounding, now.norm).relative);
  return true;
}

Vector OperatorFunction::solve(const Vector& load, const std::optional<Lifting>& lifting) {
  if (promise_ == Promise::of_data) return attempt(load, lifting).u.values;
  // Loads that follow each other tend to be alike. The tolerance is loosened again only if that gains much.
  if (!next_tolerance_ && !lifting) prepare_for(load);
  if (std::min(next_tolerance_.value_or(0), tolerance_) > 8 * evaluator_->tolerance())
    set_tolerance(*next_tolerance_ / 2);
  for (;;) {
    Attempt now = attempt(load, lifting);
    if (!settles(now, load, lifting)) continue;
    error_bound_ = {now.u.error + now.u.rounding, now.norm};
    return std::move(now.u.values);
  }
}

}  // namespace specfrac
