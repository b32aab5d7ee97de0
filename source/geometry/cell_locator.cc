// Inverts the map of each cell near a point by Gauss-Newton steps.

#include "geometry/cell_locator.h"

#include <algorithm>

#include "geometry/jacobian.h"

namespace specfrac {
namespace {

using Place = CellLocator::Place;

double depth_of(const Point& unit, Shape shape, const Jacobian& jacobian) {
  double depth = HUGE_VAL;
  Point slant{};
  for (int d = 0; d < dimension_of(shape); ++d) {
    depth = std::min(depth, (is_simplex(shape) ? unit[d] : std::min(unit[d], 1 - unit[d])) / norm(jacobian.duals[d]));
    slant = slant + jacobian.duals[d];
  }
  return is_simplex(shape) ? std::min(depth, (1 - unit[0] - unit[1] - unit[2]) / norm(slant)) : depth;
}

bool touches(const Place& place) { return place.distance <= 1000 * place.rounding; }

/// The greater, the better the cell holds the point.
double merit_of(const Place& place) { return touches(place) ? place.depth : -place.distance; }

}  // namespace

CellLocator::CellLocator(MeshData mesh, double reach)
    : mesh_(std::move(mesh)),
      curved_(mesh_.middles.empty() ? std::nullopt : std::optional(Geometry(mesh_, false))),
      tree_(boxes(reach)) {}

std::vector<Box> CellLocator::boxes(double reach) {
  std::vector<Box> all(mesh_.cells.size());
  for (int c = 0; c < static_cast<int>(all.size()); ++c) {
    const Box box = box_of(mesh_, mesh_.cells[c]);
    const double bulge = curved_ && !curved_->is_affine(c) ? 0.5 : 0;
    all[c] = box.widened((reach + bulge) * box.diameter() + 1e-12 * norm(box.low));
    hull_.add(all[c].low);
    hull_.add(all[c].high);
  }
  return all;
}

Place CellLocator::place_in(int cell, const Point& point) const {
  const Element& element = mesh_.cells[cell];
  const Shape shape = element.shape;
  const int dimension = dimension_of(shape);
  const Point& origin = mesh_.nodes[element.nodes[0]];
  const Point target = point - origin;
  if (dimension == 0) return {cell, {}, HUGE_VAL, norm(target), 1e-15 * norm(point)};
  Corners corners{};
  for (int c = 1; c < corners_of(shape); ++c) corners[c] = mesh_.nodes[element.corner(c)] - origin;
  const bool is_curved = curved_ && !curved_->is_affine(cell);
  const auto at = [&](const Point& unit) {
    return is_curved ? curved_->at(cell, unit) - origin : blend(shape, corners, unit);
  };
  const double rounding = 1e-15 * (norm(point) + norm(corners[corners_of(shape) - 1]) + norm(target));

  Point unit{};
  Jacobian jacobian({corners[1], corners[2], corners[3]}, is_simplex(shape) ? dimension : 1);
  if (!is_curved && (is_simplex(shape) || dimension == 1)) {
    for (int d = 0; d < dimension; ++d) unit[d] = dot(jacobian.duals[d], target);
  } else {
    std::fill_n(unit.begin(), dimension, 0.3);
    for (int iteration = 0; iteration < 30; ++iteration) {
      std::array<Point, 3> tangents{};
      for (int d = 0; d < dimension; ++d) {
        Point half{};
        half[d] = 0.5;  // a central difference is exact for a quadratic
        tangents[d] = at(unit + half) - at(unit - half);
      }
      jacobian = Jacobian(tangents, dimension);
      if (!std::isnormal(jacobian.determinant)) break;
      const Point miss = target - at(unit);
      Point move{};
      for (int d = 0; d < dimension; ++d) {
        const double next = std::clamp(unit[d] + dot(jacobian.duals[d], miss), -0.1, 1.1);
        move = move + (next - unit[d]) * tangents[d];
        unit[d] = next;
      }
      if (norm(move) <= 4 * rounding) break;
    }
  }
  const Point nearest = clamp_to_cell(unit, shape);
  return {cell, nearest, depth_of(unit, shape, jacobian), norm(target - at(nearest)), rounding};
}

std::vector<Place> CellLocator::near(const Point& point, int but_tag) const {
  std::vector<Place> places;
  if (!hull_.contains(point)) return places;
  for (const int cell : tree_.containing(point))
    if (mesh_.cells[cell].tag != but_tag) places.push_back(place_in(cell, point));
  return places;
}

bool CellLocator::holds(const Point& point) const {
  const std::vector<Place> places = near(point);
  return std::any_of(places.begin(), places.end(), touches);
}

const std::vector<Place>& CellLocator::around(const Point& point) const {
  if (point == last_point_) return last_;
  last_point_ = point;
  const auto settles = [&](int cell, std::vector<Place>& places) {
    const Place place = places.emplace_back(place_in(cell, point));
    if (!(merit_of(place) > place.rounding)) return false;
    last_.assign(1, place);
    return true;
  };
  static thread_local std::vector<Place> places;
  places.clear();
  if (!last_.empty() && settles(last_[0].cell, places)) return last_;
  places.clear();
  for (const int cell : tree_.containing(point))
    if (settles(cell, places)) return last_;
  if (std::none_of(places.begin(), places.end(), touches))
    for (const int cell : tree_.nearest(point, 8)) places.push_back(place_in(cell, point));
  const Place best = *std::max_element(places.begin(), places.end(),
                                       [](const Place& a, const Place& b) { return merit_of(a) < merit_of(b); });
  last_.clear();
  std::copy_if(places.begin(), places.end(), std::back_inserter(last_),
               [&](const Place& place) { return !(merit_of(place) < merit_of(best) - 2 * best.rounding); });
  return last_;
}

}  // namespace specfrac
