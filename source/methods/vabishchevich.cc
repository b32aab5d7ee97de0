// The method vabishchevich: the trapezoid or Simpson rule after a substitution (survey §5.2).

#include <cmath>

#include "methods/families.h"

namespace specfrac {
namespace {

/// A composite rule after the substitution μ^-α = ξ (1 − ξ)^-σ in Balakrishnan's integral (survey §5.2).
class Vabishchevich : public Method {
 public:
  explicit Vabishchevich(const Parameters& parameters)
      : solves_(optional_integer(parameters, "Method/Degree")), simpson_(parameters.text("Method/Rule") == "simpson") {}

  Approximation approximate(const Target& target) const override {
    // Pairs of subintervals suit both rules.
    const auto build = [&](int pairs) { return rule(target.alpha, 2 * pairs); };
    const PartialFractions r = solves_ ? rule(target.alpha, *solves_ + 1 + (simpson_ ? (*solves_ + 1) % 2 : 0))
                                       : build(least_effort(target, 1, most_shifts / 2, build));
    return {r.with_reaction(target.q), solves_.has_value()};
  }

 private:
  /// With the weights w_j at ξ_j = j/intervals and C = sin πα/(πα): c0 = C w_0, s_j = (1 − ξ_j)^(σ/α) ξ_j^(−1/α) and
  /// c_j = C w_j (1 + (σ − 1) ξ_j) (1 − ξ_j)^(−σ−1) s_j.
  PartialFractions rule(long double alpha, int intervals) const {
    const long double sigma = (simpson_ ? 4 : 2) / std::min(alpha, 1 - alpha);
    const long double unit = std::sin(M_PI * alpha) / (M_PI * alpha) / intervals / (simpson_ ? 3 : 2);
    PartialFractions r{static_cast<double>(unit), {}};  // the node ξ = 0; the node ξ = 1 has the coefficient 0
    for (int j = 1; j < intervals; ++j) {
      const long double xi = static_cast<long double>(j) / intervals;
      const long double weight = unit * (simpson_ && j % 2 == 1 ? 4 : 2) * (1 + (sigma - 1) * xi);
      const long double log_shift = (sigma * std::log1p(-xi) - std::log(xi)) / alpha;
      const long double log_ratio = -(sigma + 1) * std::log1p(-xi);  // ln(c/s) without the weight
      const long double capped = std::min(log_shift, 1000.0L);       // such a term is a constant anyway
      r.add(weight * std::exp(capped + log_ratio), std::exp(capped));
    }
    return r;
  }

  std::optional<int> solves_;
  bool simpson_;
};

}  // namespace

MethodEntry vabishchevich_entry() {
  return {"vabishchevich", create_method<Vabishchevich>, [](Parameters& parameters) {
            parameters.declare("Method/Rule", "simpson", Rule::choice({"trapezoid", "simpson"}),
                               "the composite rule, on Degree + 1 subintervals.");
          }};
}

}  // namespace specfrac
