// Wraps deal.II's FE_Q, FE_SimplexP and quadrature rules.

#include "elements/reference_element.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/full_matrix.h>

#include <mutex>

#include "elements/deal_ii_types.h"
#include "elements/tensor_basis.h"

namespace specfrac {
namespace {

template <int dim>
UnitRule to_rule(const dealii::Quadrature<dim>& quadrature) {
  return {to_points(quadrature.get_points()), quadrature.get_weights()};
}

template <int dim>
class DealElement : public ReferenceElement {
 public:
  DealElement(Shape shape, int degree, std::unique_ptr<dealii::FiniteElement<dim>> element)
      : ReferenceElement(shape, degree, to_points(element->get_unit_support_points()),
                         corners_of_faces(element->reference_cell())),
        element_(std::move(element)) {}

  double value(int node, const Point& point) const override { return element_->shape_value(node, to_deal<dim>(point)); }
  Point gradient(int node, const Point& point) const override {
    return to_point(element_->shape_grad(node, to_deal<dim>(point)));
  }

 private:
  template <typename ReferenceCell>
  static std::vector<std::vector<int>> corners_of_faces(const ReferenceCell& cell) {
    std::vector<std::vector<int>> faces(cell.n_faces());
    for (const unsigned int face : cell.face_indices())
      for (const unsigned int corner : cell.face_reference_cell(face).vertex_indices())
        faces[face].push_back(static_cast<int>(face_corner(cell, face, corner)));
    return faces;
  }

  std::unique_ptr<dealii::FiniteElement<dim>> element_;
};

template <int dim>
std::unique_ptr<ReferenceElement> make_element(Shape shape, int degree) {
  if (is_simplex(shape))
    return std::make_unique<DealElement<dim>>(shape, degree, std::make_unique<dealii::FE_SimplexP<dim>>(degree));
  return std::make_unique<DealElement<dim>>(shape, degree, std::make_unique<dealii::FE_Q<dim>>(degree));
}

template <int dim>
UnitRule composite(int points, int parts) {
  return to_rule<dim>(dealii::QIterated<dim>(dealii::QGauss<1>(points), parts));
}

template <int dim>
UnitRule gauss(Shape shape, int points) {
  if (is_simplex(shape)) return to_rule<dim>(dealii::QWitherdenVincentSimplex<dim>(points));
  return to_rule<dim>(dealii::QGauss<dim>(points));
}

}  // namespace

ReferenceElement::ReferenceElement(Shape shape, int degree, std::vector<Point> nodes,
                                   const std::vector<std::vector<int>>& face_corners)
    : shape_(shape), degree_(degree), nodes_(std::move(nodes)) {
  for (const auto& corners : face_corners) {
    Face face{static_cast<Shape>(corners.size() - 1), nodes_[corners[0]], {Point{0, 1, 0}, Point{0, 0, 1}}, {}};
    for (int d = 1; d < dimension_of(shape); ++d) face.tangents[d - 1] = nodes_[corners[d]] - face.origin;
    for (int node = 0; node < n_nodes(); ++node)
      if (std::abs(dot(nodes_[node] - face.origin, cross(face.tangents[0], face.tangents[1]))) < 1e-10)
        face.nodes.push_back(node);
    faces_.push_back(face);
  }
  if (is_simplex(shape)) return;
  const UnitRule lobatto = lobatto_rule_on(shape, degree);
  for (const Point& point : lobatto.points) grid_.push_back(node_at(point));
  stations_ = stations_of(lobatto, dimension_of(shape));
}

void ReferenceElement::evaluate(const Point& point, std::vector<double>& values, std::vector<Point>& gradients) const {
  values.resize(n_nodes());
  gradients.resize(n_nodes());
  if (is_simplex(shape_)) {
    for (int node = 0; node < n_nodes(); ++node) {
      values[node] = value(node, point);
      gradients[node] = gradient(node, point);
    }
    return;
  }
  const int dimension = dimension_of(shape_);
  const std::vector<double> coordinates(point.begin(), point.begin() + dimension);
  const AxisMatrix factors = lagrange_values(stations_, coordinates);
  const AxisMatrix slopes = lagrange_slopes(stations_, coordinates);
  std::array<int, 3> index{};
  for (const int node : grid_) {
    Point f{1, 1, 1};
    Point s{};
    for (int d = 0; d < dimension; ++d) {
      f[d] = factors(d, index[d]);
      s[d] = slopes(d, index[d]);
    }
    values[node] = f[0] * f[1] * f[2];
    gradients[node] = {s[0] * f[1] * f[2], f[0] * s[1] * f[2], f[0] * f[1] * s[2]};
    for (int d = 0; d < dimension && ++index[d] > degree_; ++d) index[d] = 0;
  }
}

std::vector<double> ReferenceElement::inverse_mass() const {
  const UnitRule rule = gauss_rule_on(shape_, degree_ + 1);
  dealii::FullMatrix<double> mass(n_nodes());
  for (std::size_t q = 0; q < rule.points.size(); ++q)
    for (int i = 0; i < n_nodes(); ++i)
      for (int j = 0; j < n_nodes(); ++j)
        mass(i, j) += rule.weights[q] * value(i, rule.points[q]) * value(j, rule.points[q]);
  mass.gauss_jordan();
  return {&mass(0, 0), &mass(0, 0) + mass.n_elements()};
}

const ReferenceElement& ReferenceElement::get(Shape shape, int degree) {
  static std::map<std::pair<Shape, int>, std::unique_ptr<ReferenceElement>> elements;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  auto& element = elements[{shape, degree}];
  if (!element)
    element = std::array{make_element<1>, make_element<2>, make_element<3>}[dimension_of(shape) - 1](shape, degree);
  return *element;
}

int ReferenceElement::node_at(const Point& point) const {
  const auto is_closer = [&](const Point& a, const Point& b) { return norm(a - point) < norm(b - point); };
  return static_cast<int>(std::min_element(nodes_.begin(), nodes_.end(), is_closer) - nodes_.begin());
}

std::vector<std::vector<int>> ReferenceElement::subcells() const {
  std::vector<std::vector<int>> cells;
  if (is_simplex(shape_)) {
    // Each node is written as the two corners that it lies between.
    static const std::vector<std::vector<int>> tilings[2][2] = {
        {{{0, 11, 22}}, {{0, 1, 2}, {1, 11, 12}, {2, 12, 22}, {1, 12, 2}}},
        {{{0, 11, 22, 33}},
         {{0, 1, 2, 3},
          {1, 11, 12, 13},
          {2, 12, 22, 23},
          {3, 13, 23, 33},
          {1, 2, 3, 13},
          {1, 2, 13, 12},
          {2, 3, 13, 23},
          {2, 12, 23, 13}}}};
    cells = tilings[dimension_of(shape_) - 2][degree_ - 1];
    for (auto& cell : cells)
      for (int& node : cell) node = node_at(0.5 * (nodes_[node / 10] + nodes_[node % 10]));
    return cells;
  }
  for (int index = 0; index < std::pow(degree_, dimension_of(shape_)); ++index) {
    std::vector<int>& cell = cells.emplace_back();
    for (int c = 0; c < corners_of(shape_); ++c) {
      int position = 0;
      for (int d = 0, rest = index, stride = 1; d < dimension_of(shape_); ++d, rest /= degree_, stride *= degree_ + 1)
        position += stride * (rest % degree_ + (swap_corner_order(shape_, c) >> d & 1));
      cell.push_back(grid_[position]);
    }
  }
  return cells;
}

UnitRule gauss_rule_on(Shape shape, int points) {
  if (shape == Shape::point) return {{Point{}}, {1}};
  return std::array{gauss<1>, gauss<2>, gauss<3>}[dimension_of(shape) - 1](shape, points);
}

UnitRule lobatto_rule_on(Shape shape, int degree) {
  if (shape == Shape::point) return gauss_rule_on(shape, 1);
  if (shape == Shape::line) return to_rule<1>(dealii::QGaussLobatto<1>(degree + 1));
  return shape == Shape::quadrilateral ? to_rule<2>(dealii::QGaussLobatto<2>(degree + 1))
                                       : to_rule<3>(dealii::QGaussLobatto<3>(degree + 1));
}

UnitRule composite_rule_on(Shape shape, int points, int parts_per_axis) {
  const auto on_cube = std::array{composite<1>, composite<2>, composite<3>}[dimension_of(shape) - 1];
  return collapsed_onto(shape, on_cube(is_simplex(shape) ? points + 1 : points, parts_per_axis));
}

UnitRule collapsed_onto(Shape shape, UnitRule rule) {
  for (std::size_t q = 0; is_simplex(shape) && q < rule.points.size(); ++q) {
    double room = 1;
    for (int d = 0; d < dimension_of(shape); ++d) {
      rule.weights[q] *= room;
      room -= rule.points[q][d] *= room;
    }
  }
  return rule;
}

std::vector<double> stations_of(const UnitRule& rule, int dimension) {
  std::vector<double> stations(std::lround(std::pow(static_cast<double>(rule.points.size()), 1.0 / dimension)));
  for (std::size_t i = 0; i < stations.size(); ++i) stations[i] = rule.points[i][0];
  return stations;
}

}  // namespace specfrac
