// Numbers for the edges of a mesh, in the order in which they are met.

#pragma once

#include <algorithm>
#include <vector>

namespace specfrac {

/// Each node heads a list of its edges to lesser nodes. Neighbouring cells then touch neighbouring memory, which a
/// hash table would scatter.
class EdgeTable {
 public:
  EdgeTable(std::size_t nodes, std::size_t expected_edges) : heads_(nodes, -1) { links_.reserve(expected_edges); }

  int size() const { return static_cast<int>(links_.size()); }

  /// A new edge gets the next number.
  int number(int a, int b) {
    const int lesser = std::min(a, b);
    int& head = heads_[std::max(a, b)];
    for (int edge = head; edge >= 0; edge = links_[edge].next)
      if (links_[edge].lesser == lesser) return edge;
    links_.push_back({lesser, head});
    return head = size() - 1;
  }

  /// Calls visit(edge, lesser node, greater node).
  template <typename Visit>
  void for_each(const Visit& visit) const {
    for (int node = 0; node < static_cast<int>(heads_.size()); ++node)
      for (int edge = heads_[node]; edge >= 0; edge = links_[edge].next) visit(edge, links_[edge].lesser, node);
  }

 private:
  struct Link {
    int lesser;
    int next;
  };
  std::vector<int> heads_;
  std::vector<Link> links_;
};

}  // namespace specfrac
