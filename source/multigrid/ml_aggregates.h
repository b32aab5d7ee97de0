// The grouping of a level's nodes into those of the next.

#pragma once

#include <vector>

namespace specfrac {

/// A graph in ML's modified sparse row form: links[links[i] ... links[i+1] − 1] are the neighbours of node i.
using Graph = std::vector<int>;

struct Aggregates {
  int count = 0;
  std::vector<int> of_node;  ///< −1 for a node that is in none
};

/// Trilinos ML's uncoupled aggregation of one rank's graph. This is the batched solver's only use of ML, and so the
/// one function to port to MueLu.
Aggregates aggregate_with_ml(Graph& graph);

}  // namespace specfrac
