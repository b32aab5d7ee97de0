// Where the formulas of an equation jump: across faces, which then get layers, or within cells.

#pragma once

#include "integrals/cell_values.h"
#include "layers/singular_set.h"

namespace specfrac {

/// The test for SingularHints::has_jump, or nothing if no formula can jump.
decltype(SingularHints::has_jump) jump_test(const Equation& equation);
/// The same for SingularHints::has_boundary_jump.
decltype(SingularHints::has_jump) boundary_jump_test(const Equation& equation);

/// Whether the data may have jumps or kinks that the faces of the mesh follow.
bool may_follow_cells(const Equation& equation);

/// Tells the cells that a jump cuts through.
class CutFinder {
 public:
  CutFinder(const Cells& cells, const std::vector<Point>& node_points);
  bool is_cut(int cell, const Field& field);

 private:
  const Cells& cells_;
  CellValues samples_;
};

/// Weights with which a cell's rule integrates a step of f exactly along the axis that crosses it most. The rule must
/// be a product of `line` along each axis.
Vector weights_across_jumps(const Patch& cell, const UnitRule& line, const Expression& f, double t);

/// For each cell whether a jump of any coefficient or source cuts through it.
std::vector<char> cut_cells(const Cells& cells, const std::vector<Point>& points, const Equation& equation);

}  // namespace specfrac
