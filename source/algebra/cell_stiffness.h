// A stiffness matrix on the unknowns that is applied cell by cell, and not stored.

#pragma once

#include <memory>

#include "algebra/tensor_cells.h"

namespace specfrac {

/// S = Cᵀ (K + diag(z)) C, for the map C from the unknowns to the nodes.
///
/// Cells read and write slots. The first slots are the local unknowns. The extra ones stand for rows of C that are not
/// one unknown, and for unknowns that an earlier part has too. So no two parts share a slot.
struct CellStiffness {
  CellStiffness(std::shared_ptr<const TensorCells> own_cells, const SparseMatrix& map, const Vector& zero_order);

  /// The cells and the extra slots of one thread.
  struct Part {
    long first;
    long end;
    int first_extra;
    int end_extra;
  };

  std::shared_ptr<const TensorCells> cells;
  Halo columns;
  std::vector<int> order;  ///< of the cells, which follows that of the unknowns
  std::vector<int> slots;  ///< of the nodes of each, in that order
  SparseRows extras;
  Vector diagonal;  ///< z for each slot
  std::vector<Part> parts;

  /// S x. Collective.
  Vector times(const Vector& x) const;
  /// A diagonal matrix that is no less than S. Collective.
  Vector bound() const;
};

}  // namespace specfrac
