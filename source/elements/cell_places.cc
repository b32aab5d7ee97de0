// Follows the charts to the true geometry, or within layers to the coarse cell's polynomial.

#include "elements/cell_places.h"

#include <algorithm>

#include "elements/reference_element.h"
#include "elements/tensor_basis.h"

namespace specfrac {
namespace {

/// A layer may be thinner than the gap between the true curve and the polynomial of a coarser neighbour. So its parts
/// keep the shape that the whole has at this degree.
void place_on_polynomial(const std::vector<Point>& coarse_points, const ReferenceElement& element, const Corners& part,
                         const int* nodes, std::vector<Point>& points) {
  std::array<AxisMatrix, 3> to_part;
  AxisMatrices matrices{};
  for (int d = 0; d < dimension_of(element.shape()); ++d) {
    std::vector<double> stations = element.stations();
    for (double& x : stations) x = part[0][d] + x * (part[1 << d][d] - part[0][d]);
    matrices[d] = &(to_part[d] = lagrange_values(element.stations(), stations));
  }
  const std::vector<int>& grid = element.grid();
  std::vector<double> values;
  for (int axis = 0; axis < 3; ++axis) {
    values.clear();
    for (const int node : grid) values.push_back(coarse_points[node][axis] - coarse_points[0][axis]);
    apply_along_axes(matrices, values);
    for (std::size_t k = 0; k < grid.size(); ++k) points[nodes[grid[k]]][axis] = coarse_points[0][axis] + values[k];
  }
}

/// blend() at each point of a grid, axis after axis. It is valid until the next call.
const std::vector<Point>& blend_on_grid(int dimension, const Corners& corners, const std::vector<double>& stations) {
  static thread_local std::array<std::vector<Point>, 2> storage;
  auto& [points, next] = storage;
  points.assign(corners.begin(), corners.begin() + (1 << dimension));
  for (int axis = 0; axis < dimension; ++axis, points.swap(next)) {  // the slowest axis becomes the fastest
    const std::size_t half = points.size() / 2;
    next.clear();
    for (std::size_t k = 0; k < half; ++k)
      for (const double x : stations)
        next.push_back(x == 1 ? points[half + k] : points[k] + x * (points[half + k] - points[k]));
  }
  return points;
}

}  // namespace

void place_by_chart(const MeshData& mesh, int coarse_cell, Shape shape, const Corners& part, int degree,
                    const int* nodes, std::vector<Point>& points) {
  const ReferenceElement& element = ReferenceElement::get(shape, degree);
  const Chart& chart = mesh.charts[coarse_cell];
  const auto place = [&](const Point& unit) {
    return mesh.geometry->at(chart.base, blend(shape, chart.corners, unit));
  };
  const bool is_affine = mesh.geometry->is_affine(chart.base);
  if (mesh.has_layers && !is_affine && part != unit_corners(shape)) {
    std::vector<Point> coarse_points(element.n_nodes());
    std::transform(element.nodes().begin(), element.nodes().end(), coarse_points.begin(), place);
    return place_on_polynomial(coarse_points, element, part, nodes, points);
  }
  Corners corners{};
  for (int c = 0; c < corners_of(shape); ++c) points[nodes[c]] = corners[c] = place(part[c]);
  if (is_simplex(shape)) {
    for (int i = corners_of(shape); i < element.n_nodes(); ++i)
      points[nodes[i]] =
          is_affine ? blend(shape, corners, element.nodes()[i]) : place(blend(shape, part, element.nodes()[i]));
    return;
  }
  if (!is_affine)
    for (int c = 0; c < corners_of(shape); ++c) corners[c] = blend(shape, chart.corners, part[c]);
  const std::vector<int>& grid = element.grid();
  const std::vector<Point>& on_grid = blend_on_grid(dimension_of(shape), corners, element.stations());
  for (std::size_t k = 0; k < grid.size(); ++k)
    if (grid[k] >= corners_of(shape))
      points[nodes[grid[k]]] = is_affine ? on_grid[k] : mesh.geometry->at(chart.base, on_grid[k]);
}

}  // namespace specfrac
