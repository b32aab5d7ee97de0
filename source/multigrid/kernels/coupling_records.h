// The plain records of couplings that are kept cell by cell. The kernels read them, so this header holds no code.

#pragma once

#include <cstddef>
#include <cstdint>

namespace specfrac {

/// Two nodes, by their numbers within a cell.
struct NodePair {
  std::uint8_t first;
  std::uint8_t second;
};

/// Cells of one shape may share their pairs, and differ by a factor.
struct CoupledCell {
  std::size_t first_pair;
  int n_pairs;
  int n_nodes;
  double factor;
};

/// A node of a finer space, within a cell of a coarser one.
struct CellPlace {
  int first_node;  ///< of that cell, in the list of all cells' nodes
  int row;         ///< of a table of its shape functions
};

}  // namespace specfrac
