// The list of methods and the section "Method". It also scales a spectrum [δ, λN] to [1, κ] and back, by 1/(λ^α + q) =
// δ^-α/((λ/δ)^α + q δ^-α) (survey §6.2).

#include "specfrac/methods/method.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "methods/families.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

std::vector<MethodEntry>& method_list() {
  static std::vector<MethodEntry> list{bura_entry(),
                                       ura_entry(),
                                       aaa_entry(),
                                       sinc_entry(),
                                       gauss_jacobi_entry(),
                                       vabishchevich_entry(),
                                       pseudo_parabolic_entry(),
                                       extension_entry()};
  return list;
}

bool is_admissible(const PartialFractions& r) {
  const auto in_range = [](double value) { return value >= 0 && std::isfinite(value); };
  return in_range(r.c0) && std::all_of(r.terms.begin(), r.terms.end(), [&](const auto& term) {
           return in_range(term.shift) && in_range(term.coefficient);
         });
}

}  // namespace

void register_method(MethodEntry entry) {
  const auto names = method_names();
  if (std::count(names.begin(), names.end(), entry.name) > 0)
    throw InputError("there already is a method " + entry.name);
  method_list().push_back(std::move(entry));
}

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const auto& entry : method_list()) names.push_back(entry.name);
  return names;
}

void declare_method_parameters(Parameters& parameters) {
  parameters.declare("Method/Name", "bura", Rule::text(),
                     cat("One of ", join(method_names()),
                         ", or spectral for the exact power, by the transform or a dense eigendecomposition. A list, "
                         "split by commas, compares them."));
  parameters.declare("Method/Tolerance", "auto", Rule::real(1e-14, 0.5).or_auto(1e-8),
                     "The error allowed to the rational function and the linear solves together, relative to "
                     "‖f‖/(λ1^α + q). A steady solve also stays within 10 times this, relative to ‖u‖. It picks the "
                     "method's parameters unless you set them. auto is 1e-8, up to Time/Step tolerance for "
                     "ark4, or in an hp study what each mesh is worth.");
  parameters.declare(
      "Method/Degree", "", Rule::integer(1, most_shifts),
      "The number of shifted solves, in place of the tolerance. Rules that cannot have every number take "
      "one nearby.");
  parameters.declare(
      "Method/Interval", "spectrum", Rule::choice({"spectrum", "half-line"}),
      "Where the approximation holds: on the operator's spectrum, which needs fewer shifts, or on [δ, ∞).");
  parameters.declare("Method/Delta", "", Rule::positive(),
                     "Your own lower end δ ≤ λ1 of the interval. By default specfrac finds one.");
  for (const auto& entry : method_list())
    if (entry.declare) parameters.declare_for(entry.name, [&] { entry.declare(parameters); });
}

Approximator::Approximator(const Parameters& parameters, const std::string& name)
    : name_(name),
      delta_(optional_real(parameters, "Method/Delta").value_or(0)),
      half_line_(parameters.text("Method/Interval") == "half-line") {
  for (const auto& entry : method_list())
    if (entry.name == name) method_ = entry.create(parameters);
  if (!method_)
    parameters.reject("Method/Name", cat("'", excerpt(name), "' is none of the rational methods ", join(method_names()),
                                         ". Did you mean ", nearest(name, method_names()), "?"));
}

std::pair<double, Target> Approximator::scaled(double alpha, double q, double low, double high,
                                               double tolerance) const {
  const double delta = delta_ > 0 ? delta_ : low;
  const double scale = std::pow(delta, -alpha);
  return {delta, {alpha, q * scale, half_line_ ? HUGE_VAL : std::max(high / delta, 1.0), tolerance / scale}};
}

Approximation Approximator::operator()(double alpha, double q, double low, double high, double tolerance) const {
  if (alpha == 1) return {{0, {{1, q}}}};
  const auto [delta, target] = scaled(alpha, q, low, high, tolerance);
  const double scale = std::pow(delta, -alpha);
  const double size = scale / (1 + target.q);

  // Rescaling rounds the fractions, which must not lift their error over the tolerance.
  Target stricter = target;
  stricter.tolerance -= std::min(1e-15 * size / scale, target.tolerance / 2);
  Approximation result = method_->approximate(stricter);
  result.fractions = result.fractions.rescaled(delta, scale);
  result.fractions.sort_by_shift();
  for (std::size_t i = 0; i < result.factors.size(); ++i)
    result.factors[i] = result.factors[i].rescaled(delta, i == 0 ? scale : 1);
  if (!is_admissible(result.fractions))
    throw ComputationError(cat("the method ", name_, " gave a shift or coefficient that is negative or not finite"));
  result.error = scale * measure_error(result.fractions.rescaled(1 / delta, 1 / scale), target);

  if (!result.is_fixed && !(result.error <= std::max(tolerance, rounding_level_ * size))) {
    throw ComputationError(cat("the method ", name_, " cannot reach the relative error ", scientific(tolerance / size),
                               " for alpha = ", alpha, " and condition number ", target.kappa,
                               " within its limits. The best it can do is ", scientific(result.error / size), ", with ",
                               result.fractions.size(), " shifts. Raise Method/Tolerance, or choose ",
                               name_ != "bura" ? "bura" : "a bounded interval"));
  }
  return result;
}

}  // namespace specfrac
