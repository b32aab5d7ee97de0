// The inside of a ball for deal.II's refinement.

#pragma once

#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria.h>

#include <unordered_map>

#include "base/hash.h"
#include "elements/deal_ii_types.h"
#include "geometry/geometry.h"
#include "geometry/jacobian.h"

namespace specfrac {

/// Blends the curvature of the boundary into the coarse cells at it. It gives the points of its base class,
/// which searches anew for the unit coordinates of each corner of each new point. MappingQ looks for that base.
template <int dim>
class BallManifold : public dealii::TransfiniteInterpolationManifold<dim> {
 public:
  BallManifold() = default;
  /// From the coarse cells of a ball about the origin, which have at most one face on its boundary.
  explicit BallManifold(const dealii::Triangulation<dim>& coarse) {
    for (const auto& cell : coarse.cell_iterators_on_level(0)) {
      Cell& own = cells_.emplace_back();
      for (const unsigned int c : cell->vertex_indices()) own.corners[c] = to_point(cell->vertex(c));
      for (const unsigned int face : cell->face_indices())
        if (cell->at_boundary(face)) own.round_face = static_cast<int>(face);
    }
  }

  std::unique_ptr<dealii::Manifold<dim>> clone() const override {
    auto copy = std::make_unique<BallManifold>();
    copy->cells_ = cells_;
    return copy;
  }

  dealii::Point<dim> get_new_point(const dealii::ArrayView<const dealii::Point<dim>>& points,
                                   const dealii::ArrayView<const double>& weights) const override {
    const Point unit = mean_of(locate(points), weights.data());
    const Point place = at(cells_[current_], unit);
    cells_[current_].units.emplace(place, unit);  // it is a corner of the next refinement
    return to_deal<dim>(place);
  }

  void get_new_points(const dealii::ArrayView<const dealii::Point<dim>>& points,
                      const dealii::Table<2, double>& weights,
                      dealii::ArrayView<dealii::Point<dim>> new_points) const override {
    const std::vector<Point> units = locate(points);
    for (std::size_t row = 0; row < new_points.size(); ++row)
      new_points[row] = to_deal<dim>(at(cells_[current_], mean_of(units, &weights(row, 0))));
  }

 private:
  static constexpr Shape shape = cube_of_dimension(dim);

  struct Hash {
    std::size_t operator()(const Point& x) const { return mix(bits_of(x[0]) + 3 * bits_of(x[1]), bits_of(x[2])); }
  };
  struct Cell {
    Corners corners{};
    int round_face = -1;
    std::unordered_map<Point, Point, Hash> units;  ///< of the points in it that have been met
  };

  static Point mean_of(const std::vector<Point>& units, const double* weights) {
    Point mean{};
    for (const Point& unit : units) mean = mean + *weights++ * unit;
    return mean;
  }

  Point at(const Cell& cell, const Point& unit) const {
    const Point straight = blend(shape, cell.corners, unit);
    if (cell.round_face < 0) return straight;
    const int axis = cell.round_face / 2;
    std::array<dealii::Point<dim>, 1U << (dim - 1)> corners;
    std::array<double, corners.size()> weights{};
    Point on_chord{};
    for (int c = 0, k = 0; c < 1 << dim; ++c) {
      if ((c >> axis & 1) != cell.round_face % 2) continue;
      weights[k] = 1;
      for (int d = 0; d < dim; ++d) weights[k] *= d == axis ? 1 : (c >> d & 1) == 1 ? unit[d] : 1 - unit[d];
      on_chord = on_chord + weights[k] * cell.corners[c];
      corners[k++] = to_deal<dim>(cell.corners[c]);
    }
    const Point on_sphere =
        to_point(sphere_.get_new_point({corners.data(), corners.size()}, {weights.data(), weights.size()}));
    return straight + (cell.round_face % 2 == 1 ? unit[axis] : 1 - unit[axis]) * (on_sphere - on_chord);
  }

  /// Newton's method with differences. Nothing if the point lies outside.
  std::optional<Point> unit_in(const Cell& cell, const Point& place) const {
    const double size = norm(cell.corners[1] - cell.corners[0]);
    Point unit = clamp_to_cell({0.5, 0.5, 0.5}, shape);
    for (int iteration = 0;; ++iteration) {
      const Point here = at(cell, unit);
      std::array<Point, 3> tangents{};
      for (int d = 0; d < dim; ++d) {
        const double step = unit[d] < 0.5 ? 1e-4 : -1e-4;
        Point moved = unit;
        moved[d] += step;
        tangents[d] = (1 / step) * (at(cell, moved) - here);
      }
      const Jacobian jacobian(tangents, dim);
      Point next = unit;
      for (int d = 0; d < dim; ++d) next[d] += dot(jacobian.duals[d], place - here);
      next = clamp_to_cell(next, shape);
      if (norm(next - unit) < 1e-10 || iteration == 20)
        return norm(place - here) < 1e-6 * size ? std::optional(next) : std::nullopt;
      unit = next;
    }
  }

  /// Makes a cell that holds all the points the current one, and returns their unit coordinates.
  std::vector<Point> locate(const dealii::ArrayView<const dealii::Point<dim>>& points) const {
    std::vector<Point> units;
    units.reserve(points.size());
    for (std::size_t tried = 0; tried < cells_.size(); ++tried, current_ = (current_ + 1) % cells_.size()) {
      Cell& cell = cells_[current_];
      for (units.clear(); units.size() < points.size();) {
        const Point place = to_point(points[units.size()]);
        auto known = cell.units.find(place);
        if (known == cell.units.end()) {
          const std::optional<Point> unit = may_hold(cell, place) ? unit_in(cell, place) : std::nullopt;
          if (!unit) break;
          known = cell.units.emplace(place, *unit).first;
        }
        units.push_back(known->second);
      }
      if (units.size() == points.size()) return units;
    }
    throw std::logic_error("no coarse cell of the ball holds the corners of a cell");
  }

  static bool may_hold(const Cell& cell, const Point& place) {
    Box box;
    for (int c = 0; c < 1 << dim; ++c) box.add(cell.corners[c]);
    return box.widened(1e-6 * box.diameter()).contains(place);  // no round face crosses a plane of coordinates
  }

  dealii::SphericalManifold<dim> sphere_;
  mutable std::vector<Cell> cells_;
  mutable std::size_t current_ = 0;
};

}  // namespace specfrac
