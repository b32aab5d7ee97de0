// The methods of rational approximation: how to call one by its name, and how to add your own.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "specfrac/base/parameters.h"
#include "specfrac/rational/approximation.h"

namespace specfrac {

/// What a method makes of a target.
struct Approximation {
  PartialFractions fractions;
  /// Whether the user's parameters fixed the result, so that the tolerance does not apply.
  bool is_fixed = false;
  /// If not empty, functions whose product equals `fractions` and which are to be applied one after the other.
  std::vector<PartialFractions> factors = {};
  /// max |fractions − target|. The Approximator measures it, so a method need not.
  double error = 0;
};

/// One family of rational approximations of 1/(z^α + q) on [1, κ], for 0 < α < 1.
class Method {
 public:
  virtual ~Method() = default;
  /// Meets the target's tolerance, or else returns the best that the method can do.
  virtual Approximation approximate(const Target& target) const = 0;
};

struct MethodEntry {
  std::string name;  ///< the value of Method/Name, in lower case
  std::function<std::unique_ptr<Method>(const Parameters&)> create;
  std::function<void(Parameters&)> declare = {};  ///< adds the method's own entries under "Method/", if it has any
};

/// Adds a method to the list. Call it before declare_method_parameters.
void register_method(MethodEntry entry);
std::vector<std::string> method_names();
/// Declares the whole section "Method".
void declare_method_parameters(Parameters& parameters);

/// Turns a method into approximations on true spectra: it scales, measures the error and enforces the tolerance.
class Approximator {
 public:
  /// Throws InputError for an unknown name.
  Approximator(const Parameters& parameters, const std::string& name);

  /// 1/(z^alpha + q) on [low, high] for 0 < alpha ≤ 1, within an absolute tolerance. Throws ComputationError, with the
  /// best that can be done, if the method cannot meet it.
  Approximation operator()(double alpha, double q, double low, double high, double tolerance) const;

  /// The δ by which those arguments are scaled, and the target that the method then gets.
  std::pair<double, Target> scaled(double alpha, double q, double low, double high, double tolerance) const;

  /// A copy that does not throw for an error below this share of the function's maximum.
  Approximator forgiving(double rounding_level) const {
    Approximator copy = *this;
    copy.rounding_level_ = rounding_level;
    return copy;
  }

  /// The user's own lower end of the interval, or 0.
  double delta() const { return delta_; }

 private:
  std::string name_;
  std::shared_ptr<const Method> method_;
  double delta_;
  bool half_line_;
  double rounding_level_ = 0;
};

}  // namespace specfrac
