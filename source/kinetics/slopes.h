// The Jacobian of the kinetics, by differences.

#pragma once

#include "algebra/vector.h"

namespace specfrac {

/// ∂R_i/∂u_j at some nodes, to one side. `values` and `rates` hold a vector for each component, and `rates_of` gives
/// the rates for other values. u_j moves by step_of(j, u_j). The result is indexed by j, i and the node.
template <typename RatesOf, typename StepOf>
std::vector<std::vector<Vector>> slopes_of(const RatesOf& rates_of, std::vector<Vector> values,
                                           const std::vector<Vector>& rates, const StepOf& step_of) {
  std::vector<std::vector<Vector>> slopes;
  for (std::size_t j = 0; j < values.size(); ++j) {
    const Vector centre = values[j];
    for (double& value : values[j]) value += step_of(j, value);
    std::vector<Vector>& column = slopes.emplace_back(rates_of(values));
    for (std::size_t i = 0; i < rates.size(); ++i)
      for (std::size_t node = 0; node < centre.size(); ++node)
        column[i][node] = (column[i][node] - rates[i][node]) / (values[j][node] - centre[node]);
    values[j] = centre;
  }
  return slopes;
}

}  // namespace specfrac
