// Shape functions and quadrature on the unit cells.

#pragma once

#include <memory>

#include "mesh/mesh_data.h"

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

 protected:
  ReferenceElement(Shape shape, int degree, std::vector<Point> nodes,
                   const std::vector<std::vector<int>>& face_corners);

 private:
  int node_at(const Point& point) const;

  Shape shape_;
  int degree_;
  std::vector<Point> nodes_;
  std::vector<Face> faces_;
};

/// Exact for polynomials of degree 2 · points − 1.
UnitRule gauss_rule_on(Shape shape, int points);
/// The Gauss-Lobatto rule at the nodes of a line, quadrilateral or hexahedron.
UnitRule lobatto_rule_on(Shape shape, int degree);

}  // namespace specfrac
