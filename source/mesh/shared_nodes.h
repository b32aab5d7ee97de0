// Which nodes of a partitioned mesh lie on several ranks, and who owns them.

#pragma once

#include <array>

#include "base/halo.h"

namespace specfrac {

/// Where a node that several ranks hold is at home: on the least of them, with this index there.
struct Home {
  int rank = -1;  ///< if no other rank holds the node
  int index = 0;

  bool is_shared() const { return rank >= 0; }
  GlobalIndex name() const { return GlobalIndex{rank} << 32U | index; }
};

/// A node, with a name that every rank that holds it gives it too.
struct NamedNode {
  std::array<GlobalIndex, 2> name;
  int node;
};

/// Collective. Sets the homes of those nodes whose name another rank lists as well.
void find_homes(const Communicator& comm, const std::vector<NamedNode>& nodes, std::vector<Home>& homes);

/// Collective. Numbers the owned nodes in the order in which `uses` meets them, and the ghosts behind them. Returns the
/// halo and each node's index in it.
std::pair<Halo, std::vector<int>> number_nodes(const Communicator& comm, const std::vector<Home>& homes,
                                               const std::vector<int>& uses);

}  // namespace specfrac
