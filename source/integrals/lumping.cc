// Test function i is the kernel of the cell's L² projection at node i, times that node's weight.

#include "integrals/lumping.h"

namespace specfrac {
namespace {

/// The rule that is exact for quadratics gives the corners of a triangle nothing, and those of a tetrahedron less. This
/// share of the weight makes the mass positive. It leaves 3% of the lumping error of degree 1, and 19% on tetrahedra.
constexpr double share_of_corners = 0.03;

TensorShapes with_lobatto_tests(TensorShapes tensor) {
  const int degree = tensor.values.columns - 1;
  const UnitRule gauss = gauss_rule_on(Shape::line, degree + 1);
  const UnitRule lobatto = lobatto_rule_on(Shape::line, degree);
  // The polynomials of the Gauss points are orthogonal, so they give the kernel of the projection.
  const AxisMatrix at_nodes = lagrange_values(stations_of(gauss, 1), stations_of(lobatto, 1));
  for (int i = 0; i <= degree; ++i) {
    for (int q = 0; q < tensor.values.rows; ++q) {
      double kernel = 0;
      for (int g = 0; g <= degree; ++g)
        for (int j = 0; j <= degree; ++j)
          kernel += at_nodes(i, g) * at_nodes(j, g) * tensor.values(q, j) / gauss.weights[g];
      tensor.tests.entries[i * tensor.tests.columns + q] = lobatto.weights[i] * kernel;
    }
  }
  return tensor;
}

Vector simplex_tests(const Patch& cell, Shape shape) {
  const int n = cell.n_nodes;
  const Vector inverse = ReferenceElement::get(shape, 2).inverse_mass();
  const Vector weights = nodal_rule_on(shape, 2).weights;
  Vector tests(static_cast<std::size_t>(cell.n_points) * n, 0);
  for (int q = 0; q < cell.n_points; ++q)
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j) tests[q * n + i] += weights[i] * inverse[i * n + j] * cell.shapes[q * n + j];
  return tests;
}

}  // namespace

UnitRule nodal_rule_on(Shape shape, int degree) {
  if (!is_simplex(shape)) return lobatto_rule_on(shape, degree);
  const UnitRule centre = gauss_rule_on(shape, 1);
  const std::vector<Point>& nodes = ReferenceElement::get(shape, degree).nodes();
  const int corners = corners_of(shape);
  const int edges = static_cast<int>(nodes.size()) - corners;
  UnitRule rule;
  for (int i = 0; i < corners + edges; ++i) {
    rule.points.push_back(nodes[i] + 1e-7 * (centre.points[0] - nodes[i]));  // on this side of any jump
    rule.weights.push_back(centre.weights[0] *
                           (i < corners ? share_of_corners / corners : (1 - share_of_corners) / edges));
  }
  return rule;
}

UnitRule nodal_stiffness_rule_on(Shape shape, int degree) {
  return is_simplex(shape) ? gauss_rule_on(shape, degree) : lobatto_rule_on(shape, degree);
}

void LumpedTests::put_into(Patch& cell, Shape shape) {
  if (is_simplex(shape)) {
    if (of_simplices_.empty()) of_simplices_ = simplex_tests(cell, shape);
    cell.shapes = of_simplices_.data();
  } else {
    if (!of_cubes_) of_cubes_ = with_lobatto_tests(*cell.tensor);
    cell.tensor = &*of_cubes_;
  }
}

}  // namespace specfrac
