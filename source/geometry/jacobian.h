// The Jacobian of a cell, in any dimension and any space.

#pragma once

#include "base/point.h"

namespace specfrac {

/// The Jacobian of a cell at a point. Tangents that the cell does not have are unit normals.
struct Jacobian {
  std::array<Point, 3> tangents;
  std::array<Point, 3> duals;  ///< the gradients of the reference coordinates
  double determinant;

  Jacobian() = default;
  /// The duals are the rows of J⁻¹, by Cramer's rule.
  [[gnu::always_inline]] Jacobian(const std::array<Point, 3>& own_tangents, int dimension) {
    const Point& along = own_tangents[0];
    Point second = own_tangents[1];
    if (dimension < 2) {
      const double level = std::hypot(along[0], along[1]);
      second = level > 0 ? Point{-along[1] / level, along[0] / level, 0} : Point{0, 1, 0};
    }
    const Point area = cross(along, second);
    const bool is_level = area[0] == 0 && area[1] == 0;  // which spares a root and a division
    const Point third = dimension == 3 ? own_tangents[2]
                        : is_level     ? Point{0, 0, std::copysign(1.0, area[2])}
                                       : (1 / norm(area)) * area;
    determinant = dot(area, third);
    const double inverse = 1 / determinant;
    tangents = {along, second, third};
    duals = {inverse * cross(second, third), inverse * cross(third, along), inverse * area};
  }
  Point gradient(const Point& unit) const { return unit[0] * duals[0] + unit[1] * duals[1] + unit[2] * duals[2]; }
};

}  // namespace specfrac
