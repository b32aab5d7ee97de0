// The method pseudo-parabolic: time steps whose product is a rational function (survey §4.2).

#include <cmath>

#include "base/text.h"
#include "methods/families.h"
#include "rational/gauss_rule.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// (1 + a (z − 1))/(1 + b (z − 1)): one solve of the time stepping.
struct Factor {
  long double a;
  long double b;
};

/// The (m,m) Padé approximant of (1 + x)^-α is Π (1 + p_j x)/(1 + q_j x), with p_j and q_j zeros of Jacobi polynomials.
std::vector<Factor> factors_of(double alpha, int order, int steps, int levels) {
  const auto p = gauss_rule(order, -alpha, alpha);
  const auto q = gauss_rule(order, alpha, -alpha);
  std::vector<Factor> factors;
  for (int block = 0; block <= levels; ++block) {
    const long double start = block == 0 ? 0 : std::ldexp(1.0L, block - 1 - levels);
    const long double step = (std::ldexp(1.0L, block - levels) - start) / steps;
    for (int n = 0; n < steps; ++n)
      for (int j = 0; j < order; ++j)
        factors.push_back({start + (n + p[j].position) * step, start + (n + q[j].position) * step});
  }
  return factors;
}

/// The product as partial fractions: c0 = Π a/b, s_i = (1 − b_i)/b_i and
/// c_i = (b_i − a_i)/b_i² · Π_(l≠i) (b_i − a_l)/(b_i − b_l).
PartialFractions product_of(const std::vector<Factor>& factors) {
  PartialFractions r;
  long double constant = 1;
  for (const Factor& own : factors) {
    constant *= own.a / own.b;
    long double residue = (own.b - own.a) / (own.b * own.b);
    for (const Factor& other : factors)
      if (&other != &own) residue *= (own.b - other.a) / (own.b - other.b);
    r.add(residue, (1 - own.b) / own.b);
  }
  r.c0 += static_cast<double>(constant);
  return r;
}

/// Padé time stepping for (I + t (A − I)) U' + α (A − I) U = 0 up to t = 1 (survey §4.2).
class PseudoParabolic : public Method {
 public:
  explicit PseudoParabolic(const Parameters& parameters)
      : order_(optional_integer(parameters, "Method/Pade order")),
        steps_(optional_integer(parameters, "Method/Steps")),
        solves_(optional_integer(parameters, "Method/Degree")),
        geometric_(parameters.text("Method/Time mesh") == "geometric"),
        stepwise_(parameters.boolean("Method/Stepwise")) {
    if (steps_ && solves_) parameters.reject("Method/Steps", "set either this or Method/Degree");
  }

  Approximation approximate(const Target& target) const override {
    if (stepwise_ && target.q > 0)
      throw InputError("Method/Stepwise = true has no form for a reaction; set it to false");
    const int levels = geometric_ ? static_cast<int>(std::ceil(std::log2(finite_kappa(target)))) : 0;
    // On the geometric mesh a higher order gains more than further steps do.
    const bool raises_order = geometric_ && !order_ && !steps_;
    const int solves_per_effort = (levels + 1) * order_.value_or(1);
    if (steps_.value_or(1) * solves_per_effort > most_shifts)
      throw InputError(
          cat("Method/Steps and Method/Pade order ask for more than ", most_shifts, " shifts; lower them"));
    const auto factors_at = [&](int effort) {
      return factors_of(target.alpha, raises_order ? effort : order_.value_or(1), raises_order ? 1 : effort, levels);
    };
    const int largest = std::min(most_shifts / solves_per_effort, raises_order ? 16 : most_shifts);
    int effort = steps_.value_or(std::max(1, solves_.value_or(0) / solves_per_effort));
    if (!steps_ && !solves_)
      effort = least_effort(target, 1, largest, [&](int e) { return product_of(factors_at(e)); });

    const std::vector<Factor> factors = factors_at(effort);
    Approximation result{product_of(factors).with_reaction(target.q), steps_ || solves_};
    if (stepwise_)
      for (const Factor& factor : factors) result.factors.push_back(product_of({factor}));
    return result;
  }

 private:
  std::optional<int> order_;
  std::optional<int> steps_;
  std::optional<int> solves_;
  bool geometric_;
  bool stepwise_;
};

void declare_pseudo_parabolic(Parameters& parameters) {
  parameters.declare("Method/Time mesh", "geometric", Rule::choice({"geometric", "uniform"}),
                     "blocks that halve towards t = 0, or equal steps.");
  parameters.declare("Method/Pade order", "", Rule::integer(1, 50), "the order m; 1 is Crank-Nicolson.");
  parameters.declare("Method/Steps", "", Rule::integer(1, most_shifts),
                     "steps n in each block, in place of the tolerance.");
  parameters.declare("Method/Stepwise", "false", Rule::boolean(),
                     "take the steps one after the other, not as one batch.");
}

}  // namespace

MethodEntry pseudo_parabolic_entry() {
  return {"pseudo-parabolic", create_method<PseudoParabolic>, declare_pseudo_parabolic};
}

}  // namespace specfrac
