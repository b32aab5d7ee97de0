// What FEValues gives in deal.II, on plain arrays and without the dimension in the type.

#pragma once

#include <optional>

#include "discretization/space.h"
#include "mesh/reference_element.h"

namespace specfrac {

/// The Jacobian of a cell at a point. Tangents that the cell does not have are unit normals.
struct Frame {
  std::array<Point, 3> tangents;
  std::array<Point, 3> duals;  ///< the gradients of the reference coordinates
  double determinant;

  Frame() = default;
  Frame(const std::array<Point, 3>& own_tangents, int dimension);
  Point gradient(const Point& unit) const { return unit[0] * duals[0] + unit[1] * duals[1] + unit[2] * duals[2]; }
};

/// Shape functions and geometry at the quadrature points of one cell after the other, in any dimension.
class CellValues {
 public:
  using RuleOf = std::function<UnitRule(Shape)>;

  CellValues(const Cells& cells, const std::vector<Point>& node_points, RuleOf rule_of);

  const Patch& on_cell(int cell);
  const Patch& on_face(const BoundaryFace& face);

  /// Whether the last cell is a translate of the one before it.
  bool repeats_geometry() const { return repeats_; }
  const Frame& frame(int q) const { return frames_[q]; }
  /// The shape functions whose gradient at point q is not zero, with that gradient on the reference cell.
  const std::vector<std::pair<int, Point>>& unit_gradients(int q) const { return table_->gradients[q]; }
  /// The derivatives along the reference coordinates.
  Point unit_gradient_at(int q, const Vector& node_values) const;

 private:
  struct Table {
    UnitRule rule;
    std::vector<int> nodes;  ///< of the element, that do not vanish on the cell or face
    std::vector<double> shapes;
    std::vector<std::vector<std::pair<int, Point>>> gradients;
  };

  /// `face` is −1 for the cell itself.
  const Patch& visit(int cell, int face, int tag);
  Table make_table(const ReferenceElement& element, int face) const;
  void compute_geometry(const ReferenceElement& element, int face);

  const Cells& cells_;
  const std::vector<Point>& node_points_;
  RuleOf rule_of_;
  std::array<std::array<std::optional<Table>, 7>, 6> tables_;  ///< by shape and face + 1
  const Table* table_ = nullptr;
  bool repeats_ = false;
  std::vector<Point> node_offsets_;  ///< from the first node
  std::vector<Point> point_offsets_;
  std::vector<Frame> frames_;
  std::vector<int> nodes_;
  std::vector<Point> points_;
  std::vector<double> weights_;
  Patch patch_{};
};

}  // namespace specfrac
