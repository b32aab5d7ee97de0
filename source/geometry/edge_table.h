// Numbers for the edges of a mesh, in the order in which they are met.

#pragma once

#include <algorithm>
#include <array>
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
    const int greater = std::max(a, b);
    Recent& recent = recent_[(lesser + 97U * greater) % recent_.size()];
    if (recent.lesser == lesser && recent.greater == greater) return recent.edge;
    int& head = heads_[greater];
    int edge = head;
    while (edge >= 0 && links_[edge].lesser != lesser) edge = links_[edge].next;
    if (edge < 0) {
      links_.push_back({lesser, head});
      edge = head = size() - 1;
    }
    recent = {lesser, greater, edge};
    return edge;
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
  /// The cells round an edge mostly follow each other closely, and the end of a search in a list is hard to predict.
  struct Recent {
    int lesser = -1;
    int greater = -1;
    int edge = 0;
  };
  std::array<Recent, 2048> recent_{};
  std::vector<int> heads_;
  std::vector<Link> links_;
};

}  // namespace specfrac
