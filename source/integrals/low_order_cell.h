// A sparse stand-in for the stiffness matrix of a cell of high degree.

#pragma once

#include "algebra/sparse_matrix.h"
#include "integrals/cell_values.h"

namespace specfrac {

/// Takes differences between neighbouring Gauss-Lobatto nodes for the derivatives. On a box, the cell's own energy is
/// then 1 to π²/4 times this one, whatever the degree and the aspect ratio (Orszag; Canuto).
class LowOrderCell {
 public:
  /// The cell's own rule is Gauss-Lobatto's if `is_nodal`, and else Gauss's with as many points.
  LowOrderCell(int dimension, int degree, bool is_nodal);

  /// Appends the rows for the cell that `values` stands on.
  void append(const CellValues& values, const std::vector<Tensor>& diffusion, SparseRows& rows);

 private:
  /// The neighbours of a point along one axis, of which one is the point itself at the end of the cell.
  struct Reach {
    int low;
    int high;
    double below;  ///< the distance to `low`
    double above;
  };

  Reach reach(int point, int axis) const;
  /// Adds the form weight · (u_i − u_j)², for two points of the grid that are neighbours.
  void couple(int i, int j, double weight);

  int dimension_;
  const ReferenceElement& element_;
  Vector weight_ratios_;  ///< of the Gauss-Lobatto rule to the cell's own
  std::vector<int> point_of_node_;
  std::vector<std::vector<std::pair<int, double>>> couplings_;  ///< of each point
};

}  // namespace specfrac
