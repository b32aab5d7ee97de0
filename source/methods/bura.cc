// The methods bura and ura (survey §6). The approximation itself is computed in rational/.

#include "methods/families.h"

namespace specfrac {
namespace {

/// The best uniform rational approximation (survey §6).
class Bura : public Method {
 public:
  explicit Bura(const Parameters& parameters)
      : degree_(optional_integer(parameters, "Method/Degree", largest_best_degree)) {}

  Approximation approximate(const Target& target) const override {
    return {degree_ ? best_approximation(target, *degree_) : best_approximation(target), degree_.has_value()};
  }

 private:
  std::optional<int> degree_;
};

/// r/(1 + q2 r), where r is the BURA for q1 and q = q1 + q2 (survey §6.3). Its error is below that of r.
class Ura : public Bura {
 public:
  explicit Ura(const Parameters& parameters) : Bura(parameters), share_(parameters.real("Method/Reaction share")) {}

  Approximation approximate(const Target& target) const override {
    Target first = target;
    first.q = share_ * target.q;
    Approximation result = Bura::approximate(first);
    result.fractions = result.fractions.with_reaction(target.q - first.q);
    return result;
  }

 private:
  double share_;
};

}  // namespace

MethodEntry bura_entry() { return {"bura", create_method<Bura>}; }

MethodEntry ura_entry() {
  return {"ura", create_method<Ura>, [](Parameters& parameters) {
            parameters.declare("Method/Reaction share", "0.5", Rule::real(0, 1),
                               "q1/q, the part of the reaction that goes into the best approximation.");
          }};
}

}  // namespace specfrac
