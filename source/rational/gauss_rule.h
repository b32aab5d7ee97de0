// Gauss-Jacobi rules in extended precision, for the methods that are built on them (survey §4.2, §5.2).

#pragma once

#include <vector>

namespace specfrac {

struct GaussNode {
  long double position;
  long double weight;
};

/// The Gauss rule on (0,1) for the weight t^a (1 − t)^b with a, b > −1, in ascending order.
std::vector<GaussNode> gauss_rule(int points, long double a = 0, long double b = 0);

}  // namespace specfrac
