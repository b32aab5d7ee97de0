// Products of one-dimensional polynomials, applied one axis at a time (sum factorisation).

#pragma once

#include <array>
#include <vector>

namespace specfrac {

/// A small dense matrix that acts along one axis.
struct AxisMatrix {
  int rows = 0;
  int columns = 0;
  std::vector<double> entries;  ///< row by row
  bool is_identity = false;

  double operator()(int row, int column) const { return entries[row * columns + column]; }
  AxisMatrix transposed() const;
};

/// The Lagrange polynomials of these nodes as columns, with a row for each point.
AxisMatrix lagrange_values(const std::vector<double>& nodes, const std::vector<double>& points);
AxisMatrix lagrange_slopes(const std::vector<double>& nodes, const std::vector<double>& points);

/// One matrix for each axis. Those beyond the dimension are null.
using AxisMatrices = std::array<const AxisMatrix*, 3>;
/// `along` on the given axis, and `others` on the rest.
AxisMatrices axis_matrices(int dimension, const AxisMatrix& others, int axis = 0, const AxisMatrix* along = nullptr);

/// Applies the matrices to values on a grid, in which the first axis runs fastest.
void apply_along_axes(const AxisMatrices& matrices, std::vector<double>& values);
/// Takes values on a grid in grids[0]. Leaves their images under `values` there, and in grids[1 + axis] those with
/// `slopes` along that axis.
void values_and_slopes(int dimension, const AxisMatrix& values, const AxisMatrix& slopes,
                       std::array<std::vector<double>, 4>& grids);

}  // namespace specfrac
