// A cell or a boundary face with its quadrature, and the sums over its points.

#pragma once

#include "algebra/vector.h"
#include "base/point.h"
#include "elements/tensor_basis.h"

namespace specfrac {

/// The shape functions of a line, quadrilateral or hexahedron at a grid of points, by their factors along one axis.
struct TensorShapes {
  int dimension;
  const std::vector<int>* grid;  ///< the node at each point of the element's own grid
  AxisMatrix values;
  AxisMatrix slopes;
  AxisMatrix tests;  ///< the transpose of `values`, unless a scheme has its own test functions

  /// matrix_ij += Σ_q weighted_q ∂_a φ_i ∂_b φ_j, where the axis −1 stands for no derivative.
  void add_products(Vector weighted, int a, int b, Vector& matrix) const;
};

/// For finite differences a cell is one node with its weight.
struct Patch {
  int tag;
  int n_nodes;
  const int* nodes;
  int n_points;
  const Point* points;
  const double* weights;
  const double* shapes;                  ///< shapes[q · n_nodes + i] = φ_i(x_q)
  const TensorShapes* tensor = nullptr;  ///< from degree 2 on, a cell has this in their place

  /// A function at the points.
  void interpolate(const Vector& node_values, Vector& values) const;
  /// Turns a number for each point into Σ_q number_q φ_i(x_q) for each of the patch's nodes.
  void integrate(Vector& numbers) const;
  /// Σ_q weighted_q φ_i(x_q) φ_j(x_q), row by row.
  void integrate_pairs(const Vector& weighted, Vector& matrix) const;
};

/// The same patch with its points a hair further inside, so that those on its rim lie on its own side of a jump. It is
/// valid until the next call.
Patch drawn_inwards(const Patch& patch);
/// A unit vector at right angles to a face, with either sign. On the rim of a surface or a curve it is any such vector.
Point normal_of(const Patch& face, const std::vector<Point>& node_points, int dimension);

using PatchVisitor = std::function<void(const Patch&)>;

/// w_q f(x_q), valid until the next call.
template <typename Function>
Vector& weighted(const Patch& patch, const Function& f) {
  static thread_local Vector products;
  products.resize(patch.n_points);
  for (int q = 0; q < patch.n_points; ++q) products[q] = patch.weights[q] * f(patch.points[q]);
  return products;
}

/// load_i += ∫ f φ_i
template <typename Function>
void add_load(const Patch& patch, const Function& f, Vector& load) {
  Vector& integrals = weighted(patch, f);
  patch.integrate(integrals);
  for (int i = 0; i < patch.n_nodes; ++i) load[patch.nodes[i]] += integrals[i];
}

}  // namespace specfrac
