// The choice between a rational method and the dense eigendecomposition.

#pragma once

#include <optional>

#include "specfrac/methods/method.h"

namespace specfrac {

/// One name of Method/Name, with its parameters.
struct MethodChoice {
  MethodChoice(const Parameters& parameters, std::string method_name);
  /// The names in Method/Name.
  static std::vector<MethodChoice> read_all(const Parameters& parameters);

  std::string name;
  std::optional<Approximator> approximator;  ///< none for "spectral"
  /// Whether it is bura with none of its parameters set. Only then may a resolvent series stand in for it.
  bool is_default = false;
};

}  // namespace specfrac
