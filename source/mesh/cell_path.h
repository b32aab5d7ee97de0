// The way from a coarse cell to one that was refined from it.

#pragma once

#include "base/hash.h"

namespace specfrac {

/// p4est's limits, and in 1D that of double precision.
constexpr int deepest_level(int dimension) { return dimension == 3 ? 17 : dimension == 2 ? 28 : 40; }

/// Bit d of a child's number says in which half of its parent it lies along the axis d, unless it is a triangle.
struct CellPath {
  std::uint64_t root;       ///< the key of the coarse cell
  std::uint64_t turns = 0;  ///< the children's numbers, the last in the lowest bits
  int depth = 0;

  CellPath child(int number, int dimension) const { return {root, turns << dimension | number, depth + 1}; }
  /// The number of the child that it takes on this level, from 1 on.
  int turn(int level, int dimension) const {
    return static_cast<int>(turns >> (depth - level) * dimension & ((1U << dimension) - 1));
  }
  /// The key of the cell on this level of the way. It does not depend on the number of ranks.
  std::uint64_t key(int level, int dimension) const {
    std::uint64_t hash = root;
    for (int own = 1; own <= level; ++own) hash = mix(hash, turn(own, dimension));
    return hash;
  }
};

}  // namespace specfrac
