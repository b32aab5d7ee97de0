// Matches each periodic face with the face at its image, node by node.

#include "systems/periodicity.h"

#include <utility>

#include "base/box_tree.h"
#include "base/disjoint_sets.h"
#include "geometry/periodic_links.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Face = std::vector<int>;  ///< ascending

/// The boundary of the whole mesh.
struct Boundary {
  std::vector<GlobalIndex> indices;  ///< ascending
  std::vector<Point> points;
  std::vector<Face> faces;
  Box box;

  Point centre_of(const Face& face) const {
    Point sum{};
    for (const int node : face) sum = sum + points[node];
    return (1 / static_cast<double>(face.size())) * sum;
  }
  std::vector<Point> centres() const {
    std::vector<Point> all(faces.size());
    std::transform(faces.begin(), faces.end(), all.begin(), [&](const Face& face) { return centre_of(face); });
    return all;
  }
};

Boundary gather_boundary(const Space& space) {
  struct Corner {
    GlobalIndex index;
    Point point;
    GlobalIndex nodes_to_come;  ///< in its face
  };
  std::vector<Corner> corners;
  space.for_each_face(Accuracy::matrix, [&](const Patch& face) {
    for (int i = 0; i < face.n_nodes; ++i)
      corners.push_back(
          {space.nodes().halo.global(face.nodes[i]), space.nodes().points[face.nodes[i]], face.n_nodes - 1 - i});
  });
  corners = space.comm().gather_all(corners);
  std::map<GlobalIndex, Point> nodes;
  for (const Corner& corner : corners) nodes.emplace(corner.index, corner.point);
  Boundary boundary;
  for (const auto& [index, point] : nodes) {
    boundary.indices.push_back(index);
    boundary.box.add(boundary.points.emplace_back(point));
  }
  Face face;
  for (const Corner& corner : corners) {
    const auto found = std::lower_bound(boundary.indices.begin(), boundary.indices.end(), corner.index);
    face.push_back(static_cast<int>(found - boundary.indices.begin()));
    if (corner.nodes_to_come > 0) continue;
    std::sort(face.begin(), face.end());
    boundary.faces.push_back(std::exchange(face, {}));
  }
  return boundary;
}

/// Joins the faces of a boundary link by link.
class Pairing {
 public:
  Pairing(const Boundary& boundary, const std::string& label)
      : groups(static_cast<int>(boundary.points.size())),
        roles(boundary.points.size()),
        boundary_(boundary),
        label_(label),
        centres_(boundary.centres()) {}

  void join_along(int axis) {
    const Box& box = boundary_.box;
    const PeriodicLink link = link_along(axis, box);
    const auto lies_at = [&](double side, const Face& face) {
      return std::all_of(face.begin(), face.end(), [&](int node) {
        return std::abs(boundary_.points[node][axis] - side) <= 1e-13 * box.diameter();
      });
    };
    const std::set<Face> images = join(
        link, [&](const Face& face) { return lies_at(box.low[axis], face); }, true);
    for (const Face& face : boundary_.faces)
      if (lies_at(box.high[axis], face) && images.count(face) == 0) reject(face);
    if (images.empty())
      throw InputError(
          cat(label_, ": the mesh has no faces at its two ends along ", "xyz"[axis], " that are partners"));
  }

  void join_by(const PeriodicLink& link) {
    std::vector<Box> boxes(link.faces.size());
    for (std::size_t f = 0; f < boxes.size(); ++f) {
      for (const Point& corner : link.faces[f]) boxes[f].add(corner);
      boxes[f] = boxes[f].widened(1e-9 * boundary_.box.diameter());
    }
    const BoxTree coarse(boxes);
    const auto is_source = [&](const Face& face) {
      const Point centre = boundary_.centre_of(face);
      const std::vector<int> near = coarse.containing(centre);
      return std::any_of(near.begin(), near.end(), [&](int f) { return lies_on_face(centre, link.faces[f]); });
    };
    if (join(link, is_source, link.faces.empty()).empty())
      throw InputError(
          label_ + ": a link of the $Periodic section gives no face of the boundary a partner; mesh both sides alike");
  }

  DisjointSets groups;
  std::vector<std::set<int>> roles;

 private:
  /// The images of a face's nodes, or none. The search goes by faces, since a hanging node may lie on another node.
  Face partners_of(const Face& face, const PeriodicLink& link) const {
    const int found = centres_.image_of(boundary_.centre_of(face), link);
    if (found < 0) return {};
    const Face& image = boundary_.faces[found];
    std::vector<Point> points;
    for (const int node : image) points.push_back(boundary_.points[node]);
    Face partners;
    for (const int node : face)
      if (const int k = image_among(points, boundary_.points[node], link); k >= 0) partners.push_back(image[k]);
    return std::is_permutation(partners.begin(), partners.end(), image.begin(), image.end()) ? partners : Face{};
  }

  /// Every source must have a partner. If `tries_all`, other faces may have one too. Returns the partners.
  template <typename IsSource>
  std::set<Face> join(const PeriodicLink& link, const IsSource& is_source, bool tries_all) {
    std::set<Face> images;
    for (const Face& face : boundary_.faces) {
      const bool needs_partner = is_source(face);
      if (!needs_partner && !tries_all) continue;
      Face partners = partners_of(face, link);
      if (partners.empty()) {
        if (needs_partner) reject(face);
        continue;
      }
      for (std::size_t i = 0; i < face.size(); ++i) {
        groups.unite(face[i], partners[i]);
        roles[face[i]].insert(2 * n_links_);
        roles[partners[i]].insert(2 * n_links_ + 1);
      }
      std::sort(partners.begin(), partners.end());
      images.insert(std::move(partners));
    }
    ++n_links_;
    return images;
  }

  [[noreturn]] void reject(const Face& face) const {
    throw InputError(cat(label_, ": the face at ", describe(boundary_.centre_of(face)),
                         " has no partner on the opposite side; mesh both sides alike"));
  }

  const Boundary& boundary_;
  const std::string& label_;
  PointMatcher centres_;
  int n_links_ = 0;
};

}  // namespace

Periodicity::Periodicity(const Space& space, const Equation& equation)
    : halo_(space.nodes().halo), is_active_(equation.is_periodic()) {
  if (!is_active_) return;
  const Boundary boundary = gather_boundary(space);
  const int n = static_cast<int>(boundary.points.size());
  if (n == 0) throw InputError(equation.periodic_label + ": the mesh has no boundary");
  Pairing pairing(boundary, equation.periodic_label);
  for (const int axis : equation.periodic_axes) pairing.join_along(axis);
  for (const PeriodicLink& link : equation.periodic_links) pairing.join_by(link);

  // Data that are not periodic count at the node that stands for its group. So that is chosen by position, as the
  // numbering changes with the ranks.
  const auto height = [&](int node) { return height_of(boundary.points[node]); };
  std::vector<int> lowest(n, -1);
  for (int i = 0; i < n; ++i) {
    int& held = lowest[pairing.groups.find(i)];
    if (held < 0 || height(i) < height(held)) held = i;
  }
  for (int i = 0; i < n; ++i) {
    const int node = halo_.local(boundary.indices[i]);
    if (node < 0 || pairing.roles[i].empty()) continue;
    members_[node] = {pairing.groups.find(i), pairing.roles[i]};
    if (lowest[pairing.groups.find(i)] != i) copies_.insert(node);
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
