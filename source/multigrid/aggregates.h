// The grouping of a level's nodes into those of the next.

#pragma once

#include "multigrid/strength.h"

namespace specfrac {

struct Aggregates {
  int count = 0;
  std::vector<int> of_node;  ///< −1 for a node without any coupling, which needs no coarse level
};

/// Groups the nodes of one rank along their strong couplings. The rows must be sorted.
Aggregates aggregate(const SparseRows& rows, const Strength& strength);

}  // namespace specfrac
