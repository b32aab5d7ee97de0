// Registers a method of its own, and uses it without deal.II.

#include <specfrac/methods/method.h>

#include <cmath>
#include <iostream>

/// The (1,1) Padé approximant of z^-α at z = 1.
class Pade : public specfrac::Method {
 public:
  specfrac::Approximation approximate(const specfrac::Target& target) const override {
    const double a = target.alpha;
    const double shift = (1 - a) / (1 + a);
    const specfrac::PartialFractions r{shift, {{1 - shift * shift, shift}}};
    return {r.with_reaction(target.q)};
  }
};

int main() try {
  specfrac::register_method({"pade", [](const specfrac::Parameters&) { return std::make_unique<Pade>(); }});
  specfrac::Parameters parameters;
  specfrac::declare_method_parameters(parameters);
  const specfrac::Approximation r =
      specfrac::Approximator(parameters, "pade")(0.5, 1, 4, 4.4, 1e-4);  // α, q, interval, error
  const bool is_right = std::abs(r.fractions(4.2) - 1 / (std::sqrt(4.2) + 1)) <= r.error && r.error < 1e-4;
  std::cout << (is_right ? "right" : "wrong") << ", with an error of " << r.error << '\n';
  return is_right ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
