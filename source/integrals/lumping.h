// The diagonal mass of elements above degree 1, and the loads that go with it.

#pragma once

#include <optional>

#include "elements/reference_element.h"
#include "integrals/patch.h"

namespace specfrac {

/// A rule with positive weights at the nodes: Gauss-Lobatto's, or on a simplex of degree 2 one that is good enough for
/// an error estimate only.
UnitRule nodal_rule_on(Shape shape, int degree);
/// The rule of the stiffness that goes with it.
UnitRule nodal_stiffness_rule_on(Shape shape, int degree);

/// Test functions that make the load that rule applied to the projection of f onto the cell's polynomials. With the
/// plain load, M⁻¹F would oscillate about f, and the order would fall to degree + 2α.
class LumpedTests {
 public:
  /// Puts them in place of the shape functions. All cells of a shape must have the same rule.
  void put_into(Patch& cell, Shape shape);

 private:
  std::optional<TensorShapes> of_cubes_;
  Vector of_simplices_;
};

}  // namespace specfrac
