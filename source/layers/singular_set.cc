// Finds the singular faces, then the edges where those do not go on smoothly, then the corners of those edges.

#include "layers/singular_set.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/disjoint_sets.h"
#include "geometry/geometry.h"
#include "geometry/periodic_links.h"
#include "layers/corner_pattern.h"
#include "layers/subdivision.h"

namespace specfrac {
namespace {

/// In radians. Below this a bend counts as part of a curve, and the layers along it take up most of its effect.
constexpr double sharp_bend = 0.44;
constexpr double slight_bend = 0.01;

/// A face, edge or corner of a cell.
struct Piece {
  int cell;
  std::vector<int> corners;   ///< in Gmsh's order, round it
  std::pair<int, int> sides;  ///< the tags of the two materials, with −1 − tag for a boundary
  double share = 1;
  double exponent = 1;
  bool is_held = false;  ///< by a Dirichlet condition inside the mesh
  double slight_bend = 0;
  std::optional<Pole> pole = std::nullopt;
};

/// The pieces that meet in a part of their rim, each with the corners of that part.
using Junction = std::vector<std::pair<int, std::vector<int>>>;

Point across(const Point& direction, const Point& unit) { return direction - dot(direction, unit) * unit; }
Point normalized(const Point& direction) { return (1 / norm(direction)) * direction; }

class Finder {
 public:
  Finder(const MeshData& mesh, const SingularHints& hints)
      : mesh_(mesh), hints_(hints), glue_(static_cast<int>(mesh.nodes.size())), cells_of_node_(mesh.nodes.size()) {
    for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c)
      for (int k = 0; k < corners_of(mesh.cells[c].shape); ++k) cells_of_node_[mesh.cells[c].nodes[k]].push_back(c);
  }

  std::vector<Piece> faces() {
    std::map<CornerSet, int> boundary_tags;
    for (const Element& face : mesh_.faces) boundary_tags[corner_set(face)] = face.tag;
    std::vector<Piece> singular;
    std::vector<Piece> boundary;
    std::map<CornerSet, Piece> open;
    for (int c = 0; c < static_cast<int>(mesh_.cells.size()); ++c) {
      const Element& cell = mesh_.cells[c];
      for (const std::vector<int>& corners : faces_of(cell.shape)) {
        const CornerSet key = corner_set(cell, corners);
        Piece piece{c, corners, {cell.tag, cell.tag}};
        if (const auto tag = boundary_tags.find(key); tag != boundary_tags.end()) {
          piece.sides.first = -1 - tag->second;
          boundary.push_back(piece);
        } else if (const auto [other, is_new] = open.try_emplace(key, piece); !is_new) {
          const bool is_listed = other->second.cell < 0;
          if (!is_listed && add_if_interface(piece, other->second, singular)) other->second.cell = -1;
          if (mesh_.traits.dimension > 1) open.erase(other);  // any number of lines may meet
        }
      }
    }
    const std::vector<char> is_periodic = glue_sides(boundary, singular);
    for (std::size_t f = 0; f < boundary.size(); ++f)
      if (is_periodic[f] == 0) singular.push_back(boundary[f]);
    return singular;
  }

  std::vector<Junction> junctions(const std::vector<Piece>& pieces) {
    std::map<CornerSet, Junction> found;
    for (int p = 0; p < static_cast<int>(pieces.size()); ++p) {
      const Piece& piece = pieces[p];
      for (std::vector<int> rim : faces_of(static_cast<Shape>(piece.corners.size() - 1))) {
        CornerSet key{-1, -1, -1, -1};
        for (std::size_t k = 0; k < rim.size(); ++k)
          key[k] = glue_.find(node_of(piece, rim[k] = piece.corners[rim[k]]));
        std::sort(key.begin(), key.end());
        found[key].emplace_back(p, rim);
      }
    }
    std::vector<Junction> all;
    all.reserve(found.size());
    for (auto& entry : found) all.push_back(std::move(entry.second));
    return all;
  }

  /// How far the pieces of a junction are from one that goes straight on.
  double bend_at(const Junction& junction, const std::vector<Piece>& pieces) const {
    if (junction.size() != 2 || pieces[junction[0].first].sides != pieces[junction[1].first].sides) return M_PI;
    return has_boundary_jump(junction, pieces) ? M_PI : M_PI - angle_at(junction, pieces);
  }

  /// For each piece the first of its target. Pieces that meet are joined, unless they lie in one cell: there the layers
  /// of two targets cross, which makes the fewest cells.
  std::vector<int> join(const std::vector<Piece>& pieces, const std::vector<Junction>& junctions) {
    const auto joined = [&](const auto& may_join) {
      DisjointSets sets(static_cast<int>(pieces.size()));
      for (const Junction& junction : junctions)
        for (const auto& first : junction)
          for (const auto& second : junction)
            if (first.first < second.first && may_join(junction) &&
                !share_a_cell(pieces[first.first], pieces[second.first]))
              sets.unite(first.first, second.first);
      std::vector<int> leaders(pieces.size());
      for (int p = 0; p < static_cast<int>(pieces.size()); ++p) leaders[p] = sets.find(p);
      return leaders;
    };
    const std::vector<int> leaders = joined([](const Junction& /*junction*/) { return true; });
    const std::set<int> awkward = without_pattern(pieces, leaders);
    return joined([&](const Junction& junction) {
      const auto is_awkward = [&](const auto& member) { return awkward.count(leaders[member.first]) > 0; };
      return std::none_of(junction.begin(), junction.end(), is_awkward) || bend_at(junction, pieces) < sharp_bend;
    });
  }

  /// The pieces of the next lower dimension.
  std::vector<Piece> rims(const std::vector<Piece>& pieces, const std::vector<Junction>& junctions,
                          const std::vector<int>& leaders) const {
    std::vector<Piece> found;
    for (const Junction& junction : junctions) {
      const double bend = bend_at(junction, pieces);
      if (bend < (mesh_.traits.dimension == 2 ? slight_bend : sharp_bend)) continue;
      const auto& [first, corners] = junction[0];
      const bool is_of_edges = mesh_.traits.dimension == 3 && corners.size() == 1;
      double share = 0;
      for (const auto& member : junction) share = std::max(share, pieces[member.first].share);
      // The solution is smoother at such a place, and there is less of the domain near it.
      if (is_of_edges || (bend < M_PI && is_convex(junction, pieces))) share /= 2;
      const auto is_apart = [&, first = first](const auto& member) { return leaders[member.first] != leaders[first]; };
      if (bend < sharp_bend || std::any_of(junction.begin(), junction.end(), is_apart)) share = 0;
      found.push_back({pieces[first].cell,
                       corners,
                       {},
                       share,
                       is_of_edges ? 1 : exponent_at(junction, pieces),
                       false,
                       bend < sharp_bend ? bend : 0});
    }
    return found;
  }

  /// For each node the labels of the pieces that it lies on, ascending.
  std::vector<std::vector<int>> labels_of_nodes(const std::vector<Piece>& pieces, const std::vector<int>& labels) {
    std::vector<std::vector<int>> of_node(mesh_.nodes.size());
    for (std::size_t p = 0; p < pieces.size(); ++p) {
      for (const int corner : pieces[p].corners) {
        std::vector<int>& own = of_node[glue_.find(node_of(pieces[p], corner))];
        const auto place = std::lower_bound(own.begin(), own.end(), labels[p]);
        if (place == own.end() || *place != labels[p]) own.insert(place, labels[p]);
      }
    }
    for (int node = 0; node < static_cast<int>(of_node.size()); ++node) of_node[node] = of_node[glue_.find(node)];
    return of_node;
  }

  /// Adds each to the corners, unless it is one of them.
  void add_poles(const std::vector<Pole>& poles, std::vector<Piece>& corners) {
    for (const Pole& pole : poles) {
      Piece nearest{0, {0}, {}, 0};
      const auto distance = [&](const Piece& own) {
        return norm(step(own.cell, own.corners, own.corners, 0) - pole.place);
      };
      double least = HUGE_VAL;
      for (Piece piece = nearest; piece.cell < static_cast<int>(mesh_.cells.size()); ++piece.cell)
        for (int& c = piece.corners[0] = 0; c < corners_of(mesh_.cells[piece.cell].shape); ++c)
          if (const double own = distance(piece); own < std::exchange(least, std::min(least, own))) nearest = piece;
      const auto node = [&](const Piece& piece) { return glue_.find(node_of(piece, piece.corners[0])); };
      const auto same =
          std::find_if(corners.begin(), corners.end(), [&](const Piece& c) { return node(c) == node(nearest); });
      Piece& corner = same != corners.end() ? *same : corners.emplace_back(nearest);
      corner.pole = pole;
    }
  }

  /// The nodes of a piece, with one node for all that periodic conditions identify.
  CornerSet glued(const Element& cell, const std::vector<int>& corners) {
    Element own = cell;
    for (const int corner : corners) own.nodes[corner] = glue_.find(cell.nodes[corner]);
    return corner_set(own, corners);
  }

 private:
  int node_of(const Piece& piece, int corner) const { return mesh_.cells[piece.cell].nodes[corner]; }

  /// A step from the middle of some corners of a cell towards the middle of others, or of the cell.
  Point step(int cell, const std::vector<int>& from, std::vector<int> to, double length) const {
    const Shape shape = mesh_.cells[cell].shape;
    if (to.empty())
      for (int c = 0; c < corners_of(shape); ++c) to.push_back(c);
    const Point start = unit_centre(shape, from);
    return point_in(mesh_, cell, start + length * (unit_centre(shape, to) - start));
  }

  /// The direction of that step, at right angles to the edge that it leaves.
  Point direction(int cell, const std::vector<int>& from, const std::vector<int>& to) const {
    const auto towards = [&](const std::vector<int>& goal) {
      return normalized(step(cell, from, goal, 1e-4) - step(cell, from, goal, 0));
    };
    return from.size() == 1 ? towards(to) : normalized(across(towards(to), towards({from[0]})));
  }

  /// The lesser of the two angles between the pieces of a junction of two.
  double angle_at(const Junction& junction, const std::vector<Piece>& pieces) const {
    const auto into = [&](int k) {
      const Piece& piece = pieces[junction[k].first];
      return direction(piece.cell, junction[k].second, piece.corners);
    };
    return std::acos(std::clamp(dot(into(0), into(1)), -1.0, 1.0));
  }

  /// For a junction of two faces.
  bool has_boundary_jump(const Junction& junction, const std::vector<Piece>& pieces) const {
    const std::pair<int, int>& sides = pieces[junction[0].first].sides;
    if (!hints_.has_boundary_jump || sides.first >= 0 || sides.first != pieces[junction[1].first].sides.first)
      return false;
    const auto inside = [&](int k, double depth) {
      const Piece& piece = pieces[junction[k].first];
      return step(piece.cell, junction[k].second, piece.corners, depth);
    };
    return hints_.has_boundary_jump(-1 - sides.first,
                                    {inside(0, 1e-4), inside(0, 1e-8), inside(1, 1e-8), inside(1, 1e-4)});
  }

  /// π/ω for the inner angle ω between two faces of the boundary, and half of that where the condition or its data
  /// change.
  double exponent_at(const Junction& junction, const std::vector<Piece>& pieces) const {
    const auto is_held = [&](const auto& member) { return pieces[member.first].is_held; };
    if (std::any_of(junction.begin(), junction.end(), is_held)) return 0.5;  // as at the tip of a slit
    Junction rim;
    const auto tag_of = [&](const auto& member) { return -1 - pieces[member.first].sides.first; };
    std::copy_if(junction.begin(), junction.end(), std::back_inserter(rim),
                 [&](const auto& member) { return tag_of(member) >= 0; });
    if (rim.size() != 2) return 1;
    const double angle = angle_at(rim, pieces);
    const double inner = angle > slight_bend && is_convex(rim, pieces) ? angle : 2 * M_PI - angle;
    const bool changes = has_boundary_jump(rim, pieces) ||
                         (hints_.changes_condition && hints_.changes_condition(tag_of(rim[0]), tag_of(rim[1])));
    return std::min(M_PI / inner / (changes ? 2 : 1), 1.0);
  }

  bool is_convex(const Junction& junction, const std::vector<Piece>& pieces) const {
    const Piece& first = pieces[junction[0].first];
    const Piece& second = pieces[junction[1].first];
    const Point inwards =
        across(direction(first.cell, junction[0].second, {}), direction(first.cell, junction[0].second, first.corners));
    return first.sides.first < 0 && dot(inwards, direction(second.cell, junction[1].second, second.corners)) > 0;
  }

  bool add_if_interface(Piece face, const Piece& other, std::vector<Piece>& singular) const {
    face.sides = std::minmax(mesh_.cells[face.cell].tag, mesh_.cells[other.cell].tag);
    const auto inside = [&](const Piece& piece, double depth) { return step(piece.cell, piece.corners, {}, depth); };
    face.is_held = hints_.is_held && hints_.is_held(inside(face, 0));
    const bool is_interface =
        face.is_held || face.sides.first != face.sides.second ||
        (hints_.has_jump && hints_.has_jump(face.sides.first, {inside(face, 1e-4), inside(face, 1e-8),
                                                               inside(other, 1e-8), inside(other, 1e-4)}));
    if (is_interface) singular.push_back(std::move(face));
    return is_interface;
  }

  /// Identifies the nodes of periodic faces, and returns which faces those are.
  std::vector<char> glue_sides(const std::vector<Piece>& boundary, std::vector<Piece>& singular) {
    std::vector<char> is_periodic(boundary.size(), 0);
    if (hints_.links.empty() || boundary.empty()) return is_periodic;
    const auto place_of = [&](const Piece& piece, const std::vector<int>& corners) {
      return step(piece.cell, corners, corners, 0);
    };
    std::vector<Point> centres(boundary.size());
    std::transform(boundary.begin(), boundary.end(), centres.begin(),
                   [&](const Piece& face) { return place_of(face, face.corners); });
    const PointMatcher matcher(centres);
    for (const PeriodicLink& link : hints_.links) {
      for (std::size_t f = 0; f < boundary.size(); ++f) {
        const int image = matcher.image_of(centres[f], link);
        if (image < 0) continue;
        is_periodic[f] = is_periodic[image] = 1;
        const Piece& face = boundary[f];
        const Piece& partner = boundary[image];
        add_if_interface(face, partner, singular);
        std::vector<Point> places;
        for (const int corner : partner.corners) places.push_back(place_of(partner, {corner}));
        for (const int corner : face.corners)
          if (const int k = image_among(places, place_of(face, {corner}), link); k >= 0)
            glue_.unite(node_of(face, corner), node_of(partner, partner.corners[k]));
      }
    }
    return is_periodic;
  }

  bool share_a_cell(const Piece& a, const Piece& b) const {
    const std::vector<int>& cells = cells_of_node_[node_of(a, a.corners[0])];
    return std::any_of(cells.begin(), cells.end(), [&](int c) {
      const auto holds = [&](const Piece& piece) {
        return std::all_of(piece.corners.begin(), piece.corners.end(), [&](int corner) {
          const std::vector<int>& around = cells_of_node_[node_of(piece, corner)];
          return std::binary_search(around.begin(), around.end(), c);
        });
      };
      return holds(a) && holds(b);
    });
  }

  /// The leaders of those targets that some cell touches in a way that no cut can follow.
  std::set<int> without_pattern(const std::vector<Piece>& pieces, const std::vector<int>& leaders) {
    const std::vector<std::vector<int>> of_node = labels_of_nodes(pieces, leaders);
    std::set<int> awkward;
    for (const Element& cell : mesh_.cells) {
      for (int c = 0; !is_simplex(cell.shape) && c < corners_of(cell.shape); ++c) {
        for (const int leader : of_node[cell.nodes[c]]) {
          const auto is_on = [&](int n) { return std::binary_search(of_node[n].begin(), of_node[n].end(), leader); };
          if (!CornerPattern::of(marked_corners(cell, is_on), mesh_.traits.dimension)) awkward.insert(leader);
        }
      }
    }
    return awkward;
  }

  const MeshData& mesh_;
  const SingularHints& hints_;
  DisjointSets glue_;
  std::vector<std::vector<int>> cells_of_node_;  ///< ascending
};

/// Where to split so that every triangle with two edges of these pieces is one of them.
std::vector<CornerSet> crowded_places(const MeshData& mesh, Finder& finder, const std::vector<Piece>& pieces) {
  std::set<CornerSet> singular;
  for (const Piece& piece : pieces) {
    const Element& cell = mesh.cells[piece.cell];
    const std::vector<int>& corners = piece.corners;
    singular.insert(finder.glued(cell, corners));
    for (std::size_t k = 0; k < corners.size(); ++k)
      singular.insert(finder.glued(cell, {corners[k], corners[(k + 1) % corners.size()]}));
  }
  std::vector<CornerSet> places;
  for (const Element& cell : mesh.cells) {
    const auto is_singular = [&](const std::vector<int>& corners) {
      return singular.count(finder.glued(cell, corners)) > 0;
    };
    const std::vector<std::vector<int>>& faces = faces_of(cell.shape);
    if (std::all_of(faces.begin(), faces.end(), is_singular)) places.push_back(corner_set(cell, {0, 1, 2, 3}));
    for (const std::vector<int>& face : faces) {
      std::vector<std::vector<int>> free_edges;
      for (int k = 0; k < 3; ++k)
        if (const std::vector<int> edge{face[k], face[(k + 1) % 3]}; !is_singular(edge)) free_edges.push_back(edge);
      if (free_edges.size() < 2 && !is_singular(face))
        places.push_back(corner_set(cell, free_edges.empty() ? face : free_edges[0]));
    }
  }
  return places;
}

}  // namespace

/// Where u grows like distance^2α, the error in a layer around a place of codimension k is t^(2α + k/2). A term
/// distance^γ at a corner or an edge spreads an error like t^2γ over the whole domain, and the load at a pole one like
/// its own size.
double LayerTarget::rate(double alpha, int mesh_dimension) const {
  const int codimension = mesh_dimension - dimension;
  const double power = pole ? pole->power : 0;
  const double far_rate = codimension == 1 ? HUGE_VAL : std::min(2 * exponent, 1.5);
  return std::max(std::min({2 * alpha + codimension / 2.0 - power, far_rate, pole ? codimension - power : HUGE_VAL}),
                  0.05);
}

SingularSet find_singular_set(const MeshData& mesh, const SingularHints& hints, const std::vector<Pole>& poles) {
  Finder finder(mesh, hints);
  SingularSet set{{}, std::vector<std::vector<int>>(mesh.nodes.size())};
  std::vector<Piece> pieces = finder.faces();
  for (int dimension = mesh.traits.dimension - 1; dimension >= 0; --dimension) {
    if (dimension == 0) finder.add_poles(poles, pieces);
    const std::vector<Junction> junctions = finder.junctions(pieces);
    const std::vector<int> leaders = finder.join(pieces, junctions);
    std::vector<int> targets(pieces.size());
    for (int p = 0; p < static_cast<int>(pieces.size()); ++p) {
      targets[p] = leaders[p] == p ? static_cast<int>(set.targets.size()) : targets[leaders[p]];
      if (leaders[p] == p) set.targets.push_back({dimension, 0});
      LayerTarget& target = set.targets[targets[p]];
      target.share = std::max(target.share, pieces[p].share);
      target.exponent = std::min(target.exponent, pieces[p].exponent);
      target.slight_bend = pieces[p].slight_bend;
      target.pole = pieces[p].pole;
    }
    const std::vector<std::vector<int>> of_node = finder.labels_of_nodes(pieces, targets);
    for (std::size_t node = 0; node < of_node.size(); ++node)
      set.targets_of_node[node].insert(set.targets_of_node[node].end(), of_node[node].begin(), of_node[node].end());
    pieces = finder.rims(pieces, junctions, leaders);
  }
  return set;
}

void part_singular_edges(MeshData& mesh, const SingularHints& hints) {
  for (const int dimension : {1, 2}) {
    Finder finder(mesh, hints);
    std::vector<Piece> pieces = finder.faces();
    if (dimension == 1) pieces = finder.rims(pieces, finder.junctions(pieces), std::vector<int>(pieces.size(), 0));
    split_at(mesh, crowded_places(mesh, finder, pieces));
  }
}

}  // namespace specfrac
