// Conversions to and from deal.II, and every call whose form depends on its version. docs/cluster.md says which
// versions are tried.

#pragma once

#include <deal.II/base/config.h>
#include <deal.II/base/index_set.h>
#include <deal.II/base/point.h>
#include <deal.II/grid/reference_cell.h>
#include <deal.II/lac/affine_constraints.h>

#include "base/point.h"

namespace specfrac {

template <int dim>
Point to_point(const dealii::Tensor<1, dim>& tensor) {
  Point point{};
  for (int d = 0; d < dim; ++d) point[d] = tensor[d];
  return point;
}

template <int dim>
std::vector<Point> to_points(const std::vector<dealii::Point<dim>>& points) {
  std::vector<Point> result(points.size());
  std::transform(points.begin(), points.end(), result.begin(), to_point<dim>);
  return result;
}

template <int dim>
dealii::Point<dim> to_deal(const Point& point) {
  dealii::Point<dim> result;
  for (int d = 0; d < dim; ++d) result[d] = point[d];
  return result;
}

/// From 9.8 on, ReferenceCell is a template.
template <typename ReferenceCell>
unsigned int face_corner(const ReferenceCell& cell, unsigned int face, unsigned int corner) {
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return cell.face_to_cell_vertices(face, corner, dealii::numbers::default_geometric_orientation);
#else
  return cell.face_to_cell_vertices(face, corner, 1);
#endif
}

inline void reinit_constraints(dealii::AffineConstraints<double>& constraints,
                               [[maybe_unused]] const dealii::IndexSet& owned, const dealii::IndexSet& relevant) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

}  // namespace specfrac
