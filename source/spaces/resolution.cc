// An odd degree shows its error in the kinks between cells. At an even one those cancel, but Legendre's series shows
// it.

#include "spaces/resolution.h"

#include "integrals/cell_values.h"

namespace specfrac {
namespace {

class LegendreSeries {
 public:
  explicit LegendreSeries(const ReferenceElement& element) : element_(element) {
    const int side = static_cast<int>(element.stations().size());
    const UnitRule gauss = gauss_rule_on(Shape::line, side);
    const AxisMatrix values = lagrange_values(element.stations(), stations_of(gauss, 1));
    to_modes_ = {side, side, Vector(static_cast<std::size_t>(side) * side, 0)};
    for (int k = 0; k < side; ++k)
      for (int i = 0; i < side; ++i)
        for (int q = 0; q < side; ++q)
          to_modes_.entries[k * side + i] +=
              gauss.weights[q] * std::sqrt(2 * k + 1) * std::legendre(k, 2 * gauss.points[q][0] - 1) * values(q, i);
  }

  Ends ends_on(const int* nodes, const Vector& u) {
    const int dimension = dimension_of(element_.shape());
    const int side = to_modes_.rows;
    modes_.clear();
    for (const int node : element_.grid()) modes_.push_back(u[nodes[node]]);
    apply_along_axes(axis_matrices(dimension, to_modes_), modes_);
    Ends ends;
    for (int d = 0, stride = 1; d < dimension; ++d, stride *= side) {
      Point top{};
      for (int k = 0; k < static_cast<int>(modes_.size()); ++k)
        if (const int below = side - 1 - k / stride % side; below < 3) top[below] += modes_[k] * modes_[k];
      ends.squares[d] = top[0];
      ends.falls[d] = side > 3 ? (top[0] + top[1]) / (top[1] + top[2] + 1e-300) : 0.25;
    }
    return ends;
  }

 private:
  const ReferenceElement& element_;
  AxisMatrix to_modes_;
  Vector modes_;
};

/// The gradients of the cells around a node.
struct Slopes {
  Point sum{};
  int count = 0;
  int material = 0;  ///< −1 where several meet, since u has a true kink there

  Slopes operator+(const Slopes& other) const {
    if (count == 0 || other.count == 0) return count == 0 ? other : *this;
    return {sum + other.sum, count + other.count, material == other.material ? material : -1};
  }
};

struct Corner {
  Point gradient;
  std::array<Point, 3> tangents;
  double weight;
};

std::vector<Corner> corners_of_cells(const Space& space, const Vector& u, int dimension) {
  const Cells& cells = space.cells();
  std::vector<Corner> corners(static_cast<std::size_t>(cells.size()) << dimension);
  Ranges(cells.size(), space.grain_of_cells()).share([&](int /*part*/, long first, long end) {
    CellValues values(cells, space.nodes().points, [](Shape shape) { return lobatto_rule_on(shape, 1); });
    std::vector<Point> gradients;
    for (long c = first; c < end; ++c) {
      const Patch& cell = values.on_cell(static_cast<int>(c));
      values.unit_gradients_of(u, gradients);
      for (int q = 0; q < cell.n_points; ++q)
        corners[(c << dimension) + q] = {values.jacobian(q).gradient(gradients[q]), values.jacobian(q).tangents,
                                         cell.weights[q]};
    }
  });
  return corners;
}

}  // namespace

std::vector<Ends> ends_of(const Space& space, const Vector& u) {
  const Cells& cells = space.cells();
  std::vector<Ends> ends(cells.size());
  if (ends.empty()) return ends;
  Ranges(cells.size(), space.grain_of_cells()).share([&](int /*part*/, long first, long end) {
    LegendreSeries series(ReferenceElement::get(cells.shapes[0], cells.degree));
    for (auto c = static_cast<int>(first); c < end; ++c) ends[c] = series.ends_on(cells.nodes_of(c), u);
  });
  return ends;
}

double tail_of(double fall) {
  fall = std::clamp(fall, 0.02, 0.6);
  return fall / ((1 - fall) * (1 - fall));
}

/// The error along an axis is a multiple of P_(p+1) − P_(p−1), whose slope at the ends gives its size.
Vector errors_of_cells(const Space& space, const Vector& u, int dimension) {
  const Cells& cells = space.cells();
  const int p = cells.degree;
  const std::vector<Corner> corners = corners_of_cells(space, u, dimension);
  std::vector<Slopes> slopes(space.n_nodes());
  for (int c = 0, k = 0; c < cells.size(); ++c)
    for (const int* node = cells.nodes_of(c); k < (c + 1) << dimension; ++node)
      slopes[*node] = slopes[*node] + Slopes{corners[k++].gradient, 1, cells.materials[c]};
  space.nodes().halo.synchronize(slopes, std::plus<>());

  const double per_slope = (1.0 / (2 * p + 3) + 1.0 / (2 * p - 1)) / std::pow(4 * p + 2, 2);
  const std::vector<Ends> ends = p > 1 ? ends_of(space, u) : std::vector<Ends>(cells.size());
  Vector errors(cells.size());
  for (int c = 0, k = 0; c < cells.size(); ++c) {
    double by_kinks = 0;
    double by_series = 0;
    for (const int* node = cells.nodes_of(c); k < (c + 1) << dimension; ++node) {
      const Corner& corner = corners[k++];
      const Point kink = corner.gradient - (1.0 / slopes[*node].count) * slopes[*node].sum;
      for (int d = 0; d < dimension; ++d) {
        if (slopes[*node].material >= 0)
          by_kinks += corner.weight * per_slope * std::pow(dot(kink, corner.tangents[d]), 2);
        by_series += corner.weight * ends[c].squares[d] * std::min(ends[c].falls[d], p > 2 ? 0.6 : 0.03);
      }
    }
    errors[c] = std::sqrt(std::max(by_kinks, by_series));
  }
  return errors;
}

}  // namespace specfrac
