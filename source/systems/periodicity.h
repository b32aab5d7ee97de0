// Periodic conditions, as groups of nodes that share one value.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// The nodes that periodic conditions identify, matched by their positions. Every rank holds all boundary nodes.
class Periodicity {
 public:
  /// Throws InputError if a periodic face has no partner.
  Periodicity(const Space& space, const Equation& equation);

  /// Whether the face lies on a periodic side, where no other condition applies.
  bool covers(const Patch& face) const;
  /// Whether another node stands for this one.
  bool is_copy(int node) const { return copies_.count(node) > 0; }

  /// Gives each node the greatest value among all nodes identified with it, on any rank.
  template <typename T>
  void spread(std::vector<T>& values) const {
    const auto greater = [](T a, T b) { return std::max(a, b); };
    halo_.synchronize(values, greater);
    if (!is_active_) return;
    std::vector<std::pair<int, T>> own;
    for (const auto& [node, member] : members_) own.emplace_back(member.group, values[node]);
    std::map<int, T> greatest;
    for (const auto& [group, value] : halo_.comm().gather_all(own)) {
      T& held = greatest.try_emplace(group, value).first->second;
      held = greater(held, value);
    }
    for (const auto& [node, member] : members_) values[node] = greatest[member.group];
  }

 private:
  struct Member {
    int group;
    std::set<int> roles;  ///< 2 · link for a source of that link, 2 · link + 1 for an image
  };

  const Halo& halo_;
  bool is_active_;
  std::map<int, Member> members_;
  std::set<int> copies_;
};

}  // namespace specfrac
