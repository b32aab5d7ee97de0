// Pairs the faces of a rim that coincide, and merges their nodes.

#include "mesh_repair/seams.h"

#include <algorithm>
#include <set>

#include "geometry/cell_locator.h"
#include "mesh_repair/misfits.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

class Joiner {
 public:
  Joiner(MeshData& mesh, Rim& rim, const std::vector<bool>& free_tags)
      : mesh_(mesh), rim_(rim), contact_(mesh, rim, free_tags), is_joined_(rim.faces.size(), false) {}

  std::vector<int> join() {
    mesh_.traits.dimension == 1 && mesh_.traits.space_dimension > 1 ? join_ends() : join_faces();
    const auto joined = std::count(is_joined_.begin(), is_joined_.end(), true);
    std::vector<std::string>& notes = mesh_.traits.notes;
    mesh_.traits.has_joined_seams = joined > 0;
    if (joined > 0)
      notes.push_back(cat("pieces that touch were joined along their seam, at ", joined,
                          " faces; Mesh/Seams = keep leaves them apart"));
    if (tagged_ > 0)
      notes.push_back(cat("pieces touch at ", tagged_, " pairs of faces that are in a group, and so stay boundaries"));
    if (slits_ > 0) notes.push_back(cat(slits_, " pairs of faces form a slit, and stay boundaries"));

    std::size_t kept = 0;
    for (std::size_t f = 0; f < is_joined_.size(); ++f) {
      if (is_joined_[f]) continue;
      rim_.faces[kept] = rim_.faces[f];
      rim_.sides[kept++] = rim_.sides[f];
    }
    rim_.faces.resize(kept);
    rim_.sides.resize(kept);
    std::vector<int> leaders(nodes_ ? mesh_.nodes.size() : 0);
    for (int node = 0; node < static_cast<int>(leaders.size()); ++node) leaders[node] = nodes_->find(node);
    if (nodes_) rename_rim(leaders);
    if (std::optional<std::string> note = check_contacts(contact_, links_)) notes.push_back(*note);
    return leaders;
  }

 private:
  void merge(int node, int other) {
    if (!nodes_) nodes_.emplace(mesh_.nodes.size());
    nodes_->unite(node, other);
  }

  /// The nodes of b that lie at those of a, or none.
  std::optional<CornerSet> partners(const Element& a, const Element& b, double tolerance) const {
    CornerSet found{};
    const auto* const end = b.nodes.begin() + corners_of(b.shape);
    for (int c = 0; c < corners_of(a.shape); ++c) {
      const auto* const partner = std::find_if(b.nodes.begin(), end, [&](int node) {
        return norm(mesh_.nodes[node] - mesh_.nodes[a.nodes[c]]) <= tolerance;
      });
      if (partner == end) return std::nullopt;
      found[c] = *partner;
    }
    return a.shape == b.shape ? std::optional(found) : std::nullopt;
  }

  /// The direction from a face into its cell, at right angles to the face.
  Point inwards(int f) const {
    const Element& face = rim_.faces[f];
    const auto corner = [&](int c) { return mesh_.nodes[face.nodes[c % corners_of(face.shape)]]; };
    Point way = centre_of(mesh_, mesh_.cells[rim_.sides[f].cell]) - centre_of(mesh_, face);
    if (const Point along = corner(1) - corner(0); face.shape == Shape::line) {
      way = way - (dot(way, along) / dot(along, along)) * along;
    } else if (face.shape != Shape::point) {
      const Point normal = cross(corner(2) - corner(0), corner(3) - corner(1));
      way = dot(way, normal) * normal;
    }
    return (1 / norm(way)) * way;
  }

  void join_pair(int a, int b, const CornerSet& nodes) {
    const Element& face = rim_.faces[a];
    if (contact_.piece_of(a) == contact_.piece_of(b)) {
      ++slits_;
      return;
    }
    if (dot(inwards(a), inwards(b)) > 0.9999) reject_overlap(centre_of(mesh_, face));
    if (!contact_.is_free(a) || !contact_.is_free(b)) {
      ++tagged_;
      return;
    }
    if (is_joined_[a] || is_joined_[b])
      throw InputError(cat("more than two pieces meet at the face at ", describe(centre_of(mesh_, face)),
                           ", but a surface must not branch; set Mesh/Seams = keep to leave them apart"));
    is_joined_[a] = is_joined_[b] = true;
    links_.emplace_back(rim_.sides[a].cell, rim_.sides[b].cell);
    for (int c = 0; c < corners_of(face.shape); ++c) merge(face.nodes[c], nodes[c]);
  }

  /// In the order of their heights, coincident faces are neighbours.
  void join_faces() {
    std::vector<std::pair<double, int>> order(rim_.faces.size());
    for (int f = 0; f < static_cast<int>(order.size()); ++f) order[f] = {height_of(centre_of(mesh_, rim_.faces[f])), f};
    std::sort(order.begin(), order.end());
    for (auto first = order.begin(); first != order.end(); ++first) {
      if (first + 1 == order.end() || first[1].first - first->first > 2 * contact_.widest_tolerance()) continue;
      const int a = first->second;
      const double tolerance = contact_.tolerance_at(a);
      for (auto next = first + 1; next != order.end() && next->first - first->first <= 2 * tolerance; ++next)
        if (const auto nodes = partners(rim_.faces[a], rim_.faces[next->second], tolerance))
          join_pair(a, next->second, *nodes);
    }
  }

  /// In a network, a free end may meet any node of another piece.
  void join_ends() {
    if (contact_.has_one_piece()) return;
    std::map<int, int> face_at;
    for (int f = 0; f < static_cast<int>(rim_.faces.size()); ++f) face_at[rim_.faces[f].nodes[0]] = f;
    const CellLocator locator(with_elements(mesh_, mesh_.cells), 1e-3);
    for (const auto& [end, f] : face_at) {
      const Point& point = mesh_.nodes[end];
      const double tolerance = contact_.tolerance_at(f);
      for (const CellLocator::Place& place : locator.near(point)) {
        if (place.distance > tolerance || rim_.pieces.find(place.cell) == contact_.piece_of(f)) continue;
        const int node = mesh_.cells[place.cell].nodes[place.unit[0] < 0.5 ? 0 : 1];
        const bool is_at_node = norm(mesh_.nodes[node] - point) <= tolerance;
        const auto other = is_at_node ? face_at.find(node) : face_at.end();
        if (!contact_.is_free(f) || (other != face_at.end() && !contact_.is_free(other->second))) {
          tagged_ += other == face_at.end() || end < node ? 1 : 0;
          continue;
        }
        if (!is_at_node) reject_mismatch(point);
        is_joined_[f] = true;
        if (other != face_at.end()) is_joined_[other->second] = true;
        links_.emplace_back(rim_.sides[f].cell, place.cell);
        merge(end, node);
      }
    }
  }

  void rename_rim(const std::vector<int>& leaders) {
    std::vector<bool> is_merged(leaders.size(), false);
    for (int node = 0; node < static_cast<int>(leaders.size()); ++node)
      if (leaders[node] != node) is_merged[leaders[node]] = true;
    std::set<CornerSet> seen;
    for (Element& face : rim_.faces) {
      for (int c = 0; c < corners_of(face.shape); ++c) face.nodes[c] = leaders[face.nodes[c]];
      const bool is_at_seam = std::any_of(face.nodes.begin(), face.nodes.begin() + corners_of(face.shape),
                                          [&](int node) { return is_merged[node]; });
      if (is_at_seam && !seen.insert(corner_set(face)).second)
        throw InputError(cat("the seam round the face at ", describe(centre_of(mesh_, face)),
                             " would close that face too; mesh it more finely, or set Mesh/Seams = keep"));
    }
  }

  MeshData& mesh_;
  Rim& rim_;
  Contact contact_;
  std::vector<bool> is_joined_;
  std::optional<DisjointSets> nodes_;
  std::vector<std::pair<int, int>> links_;
  int tagged_ = 0;
  int slits_ = 0;
};

}  // namespace

std::vector<int> join_seams(MeshData& mesh, Rim& rim, const std::vector<bool>& free_tags) {
  return Joiner(mesh, rim, free_tags).join();
}

}  // namespace specfrac
