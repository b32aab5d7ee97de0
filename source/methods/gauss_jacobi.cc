// The method gauss-jacobi: a Gauss rule for Balakrishnan's integral, with its best scale τ (survey §5.2).

#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>

#include "methods/families.h"
#include "rational/gauss_rule.h"

namespace specfrac {
namespace {

constexpr int most_points = 1000;

/// The rule for τ = 1: z^-α = (sin πα/π) ∫ t^(α−1) (1−t)^-α / (1 − t + t z) dt. Any other τ is a rescaling.
PartialFractions unit_rule(double alpha, int points) {
  PartialFractions r;
  for (const auto& [t, weight] : gauss_rule(points, alpha - 1.0L, -alpha))
    r.add(std::sin(M_PI * alpha) / M_PI * weight / t, (1 - t) / t);
  return r;
}

/// The τ in [1, κ] with the least error. The error has one hump on either side of τ, so few samples show it.
double best_tau(const PartialFractions& unit, const Target& target) {
  constexpr int samples = 200;
  const double length = std::log(finite_kappa(target));
  const auto log_error = [&](double log_tau) {
    long double largest = 1e-300L;
    for (int i = 0; i <= samples; ++i) {
      const long double z = std::exp(length * i / samples);
      const long double r = std::exp(-target.alpha * log_tau) * unit(z / std::exp(log_tau));
      largest = std::max(largest, std::abs(r / (1 + target.q * r) - target(z)));
    }
    return static_cast<double>(std::log(largest));
  };
  std::uintmax_t budget = 60;
  return std::exp(boost::math::tools::brent_find_minima(log_error, 0.0, length, 20, budget).first);
}

/// Gauss-Jacobi quadrature of Balakrishnan's integral (survey §5.2).
class GaussJacobi : public Method {
 public:
  explicit GaussJacobi(const Parameters& parameters)
      : points_(optional_integer(parameters, "Method/Degree", most_points)),
        tau_(optional_real(parameters, "Method/Tau")) {}

  Approximation approximate(const Target& target) const override {
    const auto build = [&](int points) {
      const PartialFractions unit = unit_rule(target.alpha, points);
      const double tau = tau_ ? *tau_ : best_tau(unit, target);
      return unit.rescaled(tau, std::pow(tau, -target.alpha));
    };
    return {build(points_ ? *points_ : least_effort(target, 1, most_points, build)).with_reaction(target.q),
            points_.has_value()};
  }

 private:
  std::optional<int> points_;
  std::optional<double> tau_;
};

}  // namespace

MethodEntry gauss_jacobi_entry() {
  return {"gauss-jacobi", create_method<GaussJacobi>, [](Parameters& parameters) {
            parameters.declare("Method/Tau", "", Rule::positive(1e100),
                               "τ in units of δ. By default the one with the least error.");
          }};
}

}  // namespace specfrac
