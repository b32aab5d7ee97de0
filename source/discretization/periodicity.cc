// Matches each boundary node with the node at its image under each periodic link.

#include "discretization/periodicity.h"

#include "base/box_tree.h"
#include "base/disjoint_sets.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

struct BoundaryNode {
  GlobalIndex index;
  Point point;
};

/// In the order of their indices.
std::vector<BoundaryNode> gather_boundary(const Space& space) {
  std::set<int> own;
  space.for_each_face(Accuracy::matrix, [&](const Patch& face) { own.insert(face.nodes, face.nodes + face.n_nodes); });
  std::vector<BoundaryNode> nodes;
  nodes.reserve(own.size());
  for (const int node : own) nodes.push_back({space.nodes().halo.global(node), space.nodes().points[node]});
  nodes = space.comm().gather_all(nodes);
  std::stable_sort(nodes.begin(), nodes.end(), [](const auto& a, const auto& b) { return a.index < b.index; });
  nodes.erase(std::unique(nodes.begin(), nodes.end(), [](const auto& a, const auto& b) { return a.index == b.index; }),
              nodes.end());
  return nodes;
}

}  // namespace

Periodicity::Periodicity(const Space& space, const Equation& equation)
    : halo_(space.nodes().halo), is_active_(equation.is_periodic()) {
  if (!is_active_) return;
  const std::vector<BoundaryNode> nodes = gather_boundary(space);
  const int n = static_cast<int>(nodes.size());
  if (n == 0) throw InputError(equation.periodic_label + ": the mesh has no boundary");
  Box box;
  std::vector<Point> points;
  for (const BoundaryNode& node : nodes) box.add(points.emplace_back(node.point));
  const BoxTree tree(points);
  // Mesh files round their coordinates, but a match must be far closer than the next node.
  const auto match = [&](const Point& point) {
    std::vector<int> near = tree.nearest(point, 2);
    std::sort(near.begin(), near.end(),
              [&](int a, int b) { return norm(points[a] - point) < norm(points[b] - point); });
    return norm(points[near[0]] - point) <= 1e-4 * norm(points[near.back()] - point) ? near[0] : -1;
  };

  std::vector<PeriodicLink> links(equation.periodic_axes.size());
  for (std::size_t l = 0; l < links.size(); ++l)
    links[l].offset[equation.periodic_axes[l]] = (box.high - box.low)[equation.periodic_axes[l]];
  links.insert(links.end(), equation.periodic_links.begin(), equation.periodic_links.end());

  DisjointSets groups(n);
  std::vector<std::set<int>> roles(n);
  for (int l = 0; l < static_cast<int>(links.size()); ++l) {
    for (int source = 0; source < n; ++source) {
      const int image = match(links[l](points[source]));
      if (image < 0) continue;
      groups.unite(source, image);
      roles[source].insert(2 * l);
      roles[image].insert(2 * l + 1);
    }
  }
  for (int l = 0; l < static_cast<int>(equation.periodic_axes.size()); ++l) {
    const int axis = equation.periodic_axes[l];
    for (int i = 0; i < n; ++i) {
      const double from_side = std::min(points[i][axis] - box.low[axis], box.high[axis] - points[i][axis]);
      if (from_side <= 1e-13 * box.diameter() && roles[i].count(2 * l) + roles[i].count(2 * l + 1) == 0)
        throw InputError(cat(equation.periodic_label, ": the node at ", describe(points[i]),
                             " has no partner on the opposite side; mesh both sides alike"));
    }
  }

  for (int i = 0; i < n; ++i) {
    const int node = halo_.local(nodes[i].index);
    if (node < 0 || roles[i].empty()) continue;
    members_[node] = {groups.find(i), roles[i]};
    if (groups.find(i) != i) copies_.insert(node);
  }
}

bool Periodicity::covers(const Patch& face) const {
  const auto first = members_.find(face.nodes[0]);
  if (first == members_.end()) return false;
  return std::any_of(first->second.roles.begin(), first->second.roles.end(), [&](int role) {
    return std::all_of(face.nodes, face.nodes + face.n_nodes,
                       [&](int node) { return members_.count(node) > 0 && members_.at(node).roles.count(role) > 0; });
  });
}

}  // namespace specfrac
