// The method sinc: the trapezoid rule for Balakrishnan's integral in the logarithm of the shift (survey §5.1).

#include <cmath>

#include "base/text.h"
#include "methods/families.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// The trapezoid rule for z^-α = (sin πα/π) ∫ e^((1−α)y)/(z + e^y) dy, on nodes from −below to +above steps.
PartialFractions trapezoid(double alpha, double spacing, double below, double above) {
  const auto round_up = [](double count) { return static_cast<int>(std::ceil(count - 1e-9)); };
  PartialFractions r;
  for (int l = -round_up(below); l <= round_up(above); ++l) {
    const long double y = std::min(static_cast<long double>(spacing) * l, 11000.0L);  // the range of long double
    const long double weight = spacing * std::sin(M_PI * alpha) / M_PI;
    r.add(weight * std::exp(y - static_cast<long double>(alpha) * spacing * l), std::exp(y));
  }
  return r;
}

/// Sinc quadrature of Balakrishnan's integral (survey §5.1).
class Sinc : public Method {
 public:
  explicit Sinc(const Parameters& parameters)
      : step_(optional_real(parameters, "Method/Step")), solves_(optional_integer(parameters, "Method/Degree")) {
    if (step_ && solves_) parameters.reject("Method/Step", "sinc takes either this or Method/Degree; leave one out");
    if (solves_ && *solves_ < 3) parameters.reject("Method/Degree", "sinc needs at least 3 solves");
  }

  Approximation approximate(const Target& target) const override {
    if (step_ || solves_) return {rule(target, 0).with_reaction(target.q), true};
    // The three errors mostly cancel in part. Where they do not, their sum stays below 8 e^-T.
    const PartialFractions r = rule(target, 4);
    const bool is_enough = measure_error_with_reaction(r, target) <= 0.999 * target.tolerance;
    return {(is_enough ? r : rule(target, 8)).with_reaction(target.q)};
  }

 private:
  /// The spacing and the ends, by the table in docs/methods.md.
  PartialFractions rule(const Target& target, double margin) const {
    const double alpha = target.alpha;
    const double balance = alpha * (1 - alpha);
    if (step_) {
      const double reach = M_PI * M_PI / (4 * *step_ * *step_);
      if (reach / balance > most_shifts)
        throw InputError(cat("Method/Step = ", *step_, " needs more than ", most_shifts, " shifts; raise it"));
      return trapezoid(alpha, 2 * *step_, reach / (1 - alpha), reach / alpha);
    }
    if (solves_) {
      const int budget = *solves_ - 2;
      return trapezoid(alpha, M_PI / std::sqrt(balance * budget), alpha * budget, (1 - alpha) * budget);
    }
    // The quadrature error and both truncation errors are about e^-T each.
    const double exponent =
        std::min(std::log(margin / std::min(target.tolerance, 0.5)), M_PI * std::sqrt(2 * balance * (most_shifts - 3)));
    const double spacing = 2 * M_PI * M_PI / exponent;
    return trapezoid(alpha, spacing, exponent / ((1 - alpha) * spacing), exponent / (alpha * spacing));
  }

  std::optional<double> step_;
  std::optional<int> solves_;
};

}  // namespace

MethodEntry sinc_entry() {
  return {"sinc", create_method<Sinc>, [](Parameters& parameters) {
            parameters.declare("Method/Step", "", Rule::positive(10), "the step k'. The nodes are 2k' apart.");
          }};
}

}  // namespace specfrac
