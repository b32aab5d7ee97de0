// Groups of indices that are merged pair by pair.

#pragma once

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

namespace specfrac {

/// Union-find whose representative is the least member, so that every rank picks the same one.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int member) {
    while (parent_[member] != member) {
      parent_[member] = parent_[parent_[member]];
      member = parent_[member];
    }
    return member;
  }

  /// Rem's algorithm: both paths are climbed at once, and only until they meet.
  void unite(int a, int b) {
    while (parent_[a] != parent_[b]) {
      if (parent_[a] < parent_[b]) std::swap(a, b);
      const int next = std::exchange(parent_[a], parent_[b]);
      if (next == a) return;
      a = next;
    }
  }

  /// Takes the pairs away. Their members lie far apart in a large mesh, so all climb at once and the fetches overlap.
  void unite_all(std::vector<std::pair<int, int>>& pairs) {
    for (int climb = 0; climb < 2; ++climb)
      for (auto& [a, b] : pairs) std::tie(a, b) = std::pair{parent_[a], parent_[b]};
    for (const auto& [a, b] : pairs)
      if (a != b) unite(a, b);
    pairs.clear();
  }

 private:
  std::vector<int> parent_;
};

}  // namespace specfrac
