// What FEValues gives in deal.II, on plain arrays and without the dimension in the type.

#pragma once

#include <optional>

#include "elements/reference_element.h"
#include "equation/equation.h"
#include "geometry/jacobian.h"
#include "integrals/patch.h"
#include "mesh/mesh.h"

namespace specfrac {

/// Shape functions and geometry at the quadrature points of one cell after the other, in any dimension.
class CellValues {
 public:
  using RuleOf = std::function<UnitRule(Shape)>;

  /// From degree 2 on, the points of a rule for lines, quadrilaterals or hexahedra must form a grid.
  CellValues(const Cells& cells, const std::vector<Point>& node_points, RuleOf rule_of);

  const Patch& on_cell(int cell);
  const Patch& on_face(const BoundaryFace& face);

  /// These speak of the last cell or face.
  const Patch& patch() const { return patch_; }
  /// Whether it is a translate of the one before it.
  bool repeats_geometry() const { return repeats_; }
  const Jacobian& jacobian(int q) const { return jacobians_[q]; }
  /// A cell with TensorShapes has them only if its points are its nodes.
  bool has_unit_gradients() const { return !table_->gradients.empty(); }
  /// The shape functions whose gradient at point q is not zero, with that gradient on the reference cell.
  const std::vector<std::pair<int, Point>>& unit_gradients(int q) const { return table_->gradients[q]; }
  /// The derivatives of a function along the reference coordinates, at each point.
  void unit_gradients_of(const Vector& node_values, std::vector<Point>& gradients) const;

 private:
  struct Table {
    UnitRule rule;
    std::vector<int> nodes;  ///< of the element, that do not vanish on the cell or face
    std::vector<double> shapes;
    std::vector<std::vector<std::pair<int, Point>>> gradients;
    std::optional<TensorShapes> tensor;
  };

  /// `face` is −1 for the cell itself.
  const Patch& visit(int cell, int face, int tag);
  Table make_table(const ReferenceElement& element, int face) const;
  /// Sets the points' offsets, and the tangents of their Jacobians.
  void map_by_table(const ReferenceElement& element);
  void map_by_axes();
  void compute_geometry(const ReferenceElement& element, int face, const Point& origin);

  const Cells& cells_;
  const std::vector<Point>& node_points_;
  RuleOf rule_of_;
  std::array<std::array<std::optional<Table>, 7>, 6> tables_;  ///< by shape and face + 1
  const Table* table_ = nullptr;
  bool repeats_ = false;
  std::vector<Point> node_offsets_;  ///< from the first node
  std::vector<Point> point_offsets_;
  std::vector<Jacobian> jacobians_;
  std::vector<int> nodes_;
  std::vector<Point> points_;
  std::vector<double> weights_;
  Patch patch_{};
};

}  // namespace specfrac
