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
  Jacobian(const std::array<Point, 3>& own_tangents, int dimension) : tangents(own_tangents), duals() {
    if (dimension < 2) {
      const Point& along = tangents[0];
      const double level = std::hypot(along[0], along[1]);
      tangents[1] = level > 0 ? Point{-along[1] / level, along[0] / level, 0} : Point{0, 1, 0};
    }
    const Point area = cross(tangents[0], tangents[1]);
    if (dimension < 3) tangents[2] = (1 / norm(area)) * area;
    determinant = dot(area, tangents[2]);
    const double inverse = 1 / determinant;
    duals = {inverse * cross(tangents[1], tangents[2]), inverse * cross(tangents[2], tangents[0]), inverse * area};
  }
  Point gradient(const Point& unit) const { return unit[0] * duals[0] + unit[1] * duals[1] + unit[2] * duals[2]; }
};

}  // namespace specfrac
