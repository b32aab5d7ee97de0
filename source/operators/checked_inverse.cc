// Tightens the tolerance until the bound is small beside u, and measures the rounding where its estimate is too high.

#include "operators/checked_inverse.h"

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// The error may be this many tolerances times ‖u_h‖.
constexpr double leeway = 10;
/// The share of the allowed error that a tightened tolerance aims at.
constexpr double aim = 0.8;

}  // namespace

double CheckedInverse::allowed_error(double norm, double tolerance) {
  return norm * leeway * tolerance / (1 + leeway * tolerance);
}

CheckedInverse::CheckedInverse(EllipticOperator& a, MethodChoice method, double alpha, double q, double tolerance)
    : a_(a), method_(std::move(method)), alpha_(alpha), q_(q), tolerance_(tolerance) {
  set_tolerance(tolerance);
}

void CheckedInverse::set_tolerance(double tolerance) {
  tolerance = std::clamp(tolerance, FractionalInverse::least_tolerance, tolerance_);
  FractionalInverse inverse(a_, method_, alpha_, q_, tolerance);  // if this throws, the last one stays
  inverse_.emplace(std::move(inverse));
  working_tolerance_ = tolerance;
  lifted_.reset();
}

void CheckedInverse::prepare_for(const Vector& load) {
  const Pencil& pencil = a_.pencil();
  const Communicator& comm = pencil.comm();
  const std::optional<Spectrum>& spectrum = a_.known_spectrum();
  if (!spectrum || inverse_->approximation().is_fixed || a_.uses_transform()) return;
  const double greatest = inverse_->function(spectrum->first_above);
  if (leeway * inverse_->function(spectrum->high) > greatest) return;  // no load can need more

  // A load with a large mean excites the first mode well.
  if (a_.null_space().dimension() == 0 &&
      std::abs(sum(comm, load)) >= 0.3 * pencil.diagonal_norm(load) * std::sqrt(sum(comm, pencil.mass)))
    return;
  Vector own = load;
  normalize(comm, own);
  a_.null_space().remove_from_load(own);
  const double squared = std::pow(pencil.load_norm_bounds(own, spectrum->mass_floor).second, 2);

  // w = (A + s)⁻¹f gives two moments of f's spectrum. They are fitted by one mode that has all of f, or a part of it.
  const double shift = std::min(spectrum->low + std::pow(q_, 1 / alpha_), spectrum->high);
  std::optional<Vector> w = a_.sketch_solve(own, shift);
  if (!w) return;
  a_.null_space().remove_from_function(*w);
  const double first = dot(comm, own, *w);
  const double second = dot(comm, *w, pencil.mass_times(*w));
  const auto gain = [&](double shifted) { return inverse_->function(std::max(shifted - shift, spectrum->low)); };
  const double likely = std::max(gain(squared / first), first / std::sqrt(second * squared) * gain(first / second));
  if (first > 0 && leeway * likely < greatest) set_tolerance(tolerance_ * aim * leeway * likely / greatest);
}

/// An error δ in S u moves u by up to δ |f′(λ1)|/f(λ1), with f = 1/(λ^α + q). That matters where large couplings of
/// both signs cancel, as on flat cells.
double CheckedInverse::rounding_of_products(const Bounded& u, double norm, bool has_lifting) const {
  const Spectrum& spectrum = *a_.known_spectrum();
  const double share = has_lifting || alpha_ > 1 ? 1 : 1 - q_ * inverse_->function(spectrum.low);
  const double gain = residual_rounding * std::max(alpha_, 1.0) * share / spectrum.low;
  const double crude = gain * spectrum.high * norm;  // it mostly spares a pass over the matrix
  if (crude <= 0.1 * u.error) return crude;
  return gain * a_.pencil().size_of_couplings(u.values) / std::sqrt(spectrum.mass_floor);
}

CheckedInverse::Attempt CheckedInverse::attempt(const Vector& load, const std::optional<Lifting>& lifting) {
  const Pencil& pencil = a_.pencil();
  Attempt result{};
  Bounded& u = result.u;
  if (lifting) {
    if (!lifted_) lifted_ = lifting->solve(0.1 * working_tolerance_);
    const Bounded& w = *lifted_;
    Vector rest = load;
    add_scaled(rest, -q_, pencil.mass_times(w.values));
    u = inverse_->bounded(rest);
    add_scaled(u.values, 1, w.values);
    result.scale = pencil.norm(w.values);
    u.error += w.error + residual_rounding * result.scale;  // u has 1 − q/(λ^α + q) ≤ 1 times the error of w
    u.rounding += w.rounding;
  } else {
    u = inverse_->bounded(load);
  }
  result.norm = std::max(pencil.norm(u.values), lifting ? lifting->boundary_norm : 0);
  result.allowed = allowed_error(result.norm, tolerance_);
  if (const auto& spectrum = a_.known_spectrum()) {
    if (method_.approximator && !a_.uses_transform())
      u.rounding += rounding_of_products(u, result.norm, lifting.has_value());
    result.scale += u.data_norm * inverse_->function(spectrum->first_above);
    // The bound is made to keep the first promise for λ ≥ spectrum.low. Only rounding can break that.
    if (u.rounding > 0.01 * tolerance_ * result.scale && u.rounding > 0)
      result.allowed =
          std::min(result.allowed, std::max(tolerance_ * result.scale, u.error + 0.1 * tolerance_ * result.scale));
  }
  return result;
}

/// Solves twice more with other roundings. Either difference may be small by chance, hence the margin.
double CheckedInverse::measure_rounding(const Vector& load, const std::optional<Lifting>& lifting, const Vector& u) {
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

void CheckedInverse::report_shortfall(double error_bound) {
  const std::string remedy = method_.approximator || a_.uses_transform()
                                 ? "u is very small beside ‖f‖/(λ1^α + q), or the tolerance is near 1e-16"
                                 : "Method/Name = spectral loses 1e-16 λN of each eigenvalue, which bura does not";
  if (!(error_bound <= 1e-3)) throw ComputationError("rounding leaves u with fewer than three right digits: " + remedy);
  if (error_bound <= 2 * worst_noted_ || !a_.settings().note) return;
  worst_noted_ = error_bound;
  a_.settings().note(cat("rounding limits the error to ", scientific(error_bound, 1),
                         " of ‖u‖, which misses Method/Tolerance: ", remedy));
}

CheckedInverse::Result CheckedInverse::solve(const Vector& load, const std::optional<Lifting>& lifting) {
  // Loads that follow each other tend to be alike. The tolerance is loosened again only if that gains much.
  if (!next_tolerance_ && !lifting) prepare_for(load);
  if (std::min(next_tolerance_.value_or(0), tolerance_) > 8 * working_tolerance_) set_tolerance(*next_tolerance_ / 2);
  for (;;) {
    Attempt now = attempt(load, lifting);
    Bounded& u = now.u;
    const auto result = [&] { return Result{std::move(u.values), {u.error + u.rounding, now.norm}}; };
    const double needed = now.scale > 0 ? aim * allowed_error(now.norm, tolerance_) / now.scale : tolerance_;
    next_tolerance_ = needed;
    if (u.error + u.rounding <= now.allowed) return result();
    const bool is_fixed = inverse_->approximation().is_fixed;
    if (is_fixed && inverse_->rational_error() > needed / 2) return result();  // the user has chosen this error

    if (method_.approximator && !a_.known_spectrum()) {
      a_.spectrum();
      set_tolerance(working_tolerance_);
      continue;
    }
    const bool can_tighten =
        (method_.approximator || lifting) && working_tolerance_ > FractionalInverse::least_tolerance;
    if (u.rounding > 0 && (u.error <= now.allowed / 2 || !can_tighten))
      u.rounding = std::min(u.rounding, measure_rounding(load, lifting, u.values));
    if (u.error + u.rounding <= now.allowed) return result();
    if (!can_tighten) {
      if (!is_fixed) report_shortfall(ErrorBound(u.error + u.rounding, now.norm).relative);
      return result();
    }
    // Where the error is as large as u, the true norm may be far smaller still.
    set_tolerance(std::min(working_tolerance_ / 3, needed) / (2 * u.error > now.norm ? 30 : 1));
  }
}

}  // namespace specfrac
