// A sparse stand-in for the stiffness matrix of cells of high degree.

#pragma once

#include "algebra/tensor_cells.h"

namespace specfrac {

/// Takes differences between neighbouring Gauss-Lobatto nodes for the derivatives. On a box, the cell's own energy is
/// then 1 to π²/4 times this one, whatever the degree and the aspect ratio (Orszag; Canuto).
class LowOrderRows {
 public:
  /// They must outlive it.
  explicit LowOrderRows(const TensorCells& cells);

  /// Adds a cell's part of the row of the node at this point of its grid.
  void add(long cell, int point, RowAccumulator& row) const;
  /// How many terms that adds, for each cell.
  std::vector<int> terms_per_row() const;

 private:
  /// The neighbours of a station, of which one is the station itself at the end of the cell.
  struct Reach {
    int low;  ///< in steps
    int high;
    double inverse_span;
    double inverse_gap;  ///< to the next station
  };

  const TensorCells& cells_;
  std::array<int, 3> strides_;
  std::vector<Reach> reaches_;
  std::vector<std::array<int, 3>> stations_;  ///< of each point
  std::vector<char> skewed_axes_;             ///< of each cell, as bits
};

}  // namespace specfrac
