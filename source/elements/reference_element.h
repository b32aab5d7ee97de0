// Shape functions and quadrature on the unit cells.

#pragma once

#include <memory>

#include "geometry/mesh_data.h"

namespace specfrac {

struct UnitRule {
  std::vector<Point> points;
  std::vector<double> weights;
};

/// deal.II's Lagrange element of one shape and degree, without the dimension in its type.
class ReferenceElement {
 public:
  static const ReferenceElement& get(Shape shape, int degree);
  virtual ~ReferenceElement() = default;

  Shape shape() const { return shape_; }
  int n_nodes() const { return static_cast<int>(nodes_.size()); }
  /// The corners come first, in deal.II's order.
  const std::vector<Point>& nodes() const { return nodes_; }
  virtual double value(int node, const Point& point) const = 0;
  virtual Point gradient(int node, const Point& point) const = 0;
  /// Both for all nodes at once, which is far faster at high degrees.
  void evaluate(const Point& point, std::vector<double>& values, std::vector<Point>& gradients) const;

  /// The nodes of a line, quadrilateral or hexahedron lie on a grid, with these coordinates along each axis.
  const std::vector<double>& stations() const { return stations_; }
  /// The node at each point of that grid. The first axis runs fastest.
  const std::vector<int>& grid() const { return grid_; }

  /// A face as origin + ξ tangents[0] + η tangents[1], over the unit cell of its own shape.
  struct Face {
    Shape shape;
    Point origin;
    std::array<Point, 2> tangents;
    std::vector<int> nodes;
  };
  const std::vector<Face>& faces() const { return faces_; }

  /// Linear cells that tile the element, as lists of its nodes in VTK's order.
  std::vector<std::vector<int>> subcells() const;
  /// Of the unit cell, row by row.
  std::vector<double> inverse_mass() const;

 protected:
  ReferenceElement(Shape shape, int degree, std::vector<Point> nodes,
                   const std::vector<std::vector<int>>& face_corners);

 private:
  int node_at(const Point& point) const;

  Shape shape_;
  int degree_;
  std::vector<Point> nodes_;
  std::vector<Face> faces_;
  std::vector<double> stations_;
  std::vector<int> grid_;
};

/// Exact for polynomials of degree 2 · points − 1.
UnitRule gauss_rule_on(Shape shape, int points);
/// The Gauss-Lobatto rule at the nodes of a line, quadrilateral or hexahedron.
UnitRule lobatto_rule_on(Shape shape, int degree);

/// A Gauss rule on each of the equal parts of a cell. On a line, quadrilateral or hexahedron the points form a grid.
UnitRule composite_rule_on(Shape shape, int points, int parts_per_axis);
/// The coordinates along one axis of a rule on a grid.
std::vector<double> stations_of(const UnitRule& rule, int dimension);

/// A rule of the unit cube, for any shape of its dimension (Duffy's map).
UnitRule collapsed_onto(Shape shape, UnitRule rule);

}  // namespace specfrac
