// Parts the rim at convex edges between planes, finds each vertex's way inwards, and shortens it until no cell is
// squeezed.

#include "layers/rim_patches.h"

#include <algorithm>
#include <set>

#include "base/disjoint_sets.h"
#include "geometry/geometry.h"
#include "geometry/jacobian.h"

namespace specfrac {
namespace {

/// The thickness of a sheet over the mean length of the edges at a vertex.
constexpr double usual_depth = 0.3;
/// No cell keeps less of its least height.
constexpr double least_squeeze = 0.45;

/// Of a line or a triangle, with the length of a parallelogram's area.
Point normal_to(const std::vector<Point>& corners) {
  return cross(corners[1] - corners[0], corners.size() == 3 ? corners[2] - corners[0] : Point{0, 0, 1});
}

class Rim {
 public:
  explicit Rim(const MeshData& mesh) : mesh_(mesh) {
    std::map<CornerSet, int> boundaries;
    for (const Element& face : mesh.faces) boundaries[corner_set(face)] = face.tag;
    std::map<CornerSet, RimFace> open;
    for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
      for (const std::vector<int>& corners : faces_of(mesh.cells[c].shape)) {
        const CornerSet key = corner_set(mesh.cells[c], corners);
        if (const auto boundary = boundaries.find(key); boundary != boundaries.end()) {
          add({c, corners, boundary->second});
        } else if (const auto [other, is_new] = open.try_emplace(key, RimFace{c, corners, -1}); !is_new) {
          if (mesh.cells[other->second.cell].tag != mesh.cells[c].tag)
            for (const RimFace& face : {other->second, RimFace{c, corners, -1}}) add(face);
          open.erase(other);
        }
      }
    }
  }

  std::optional<std::vector<RimPatch>> patches(const std::function<bool(int tag)>& is_steep) {
    join_faces();
    std::set<int> padded;
    for (const Face& face : faces_)
      if (face.boundary < 0 || is_steep(face.boundary)) padded.insert(face.patch);
    for (auto& [key, vertex] : vertices_)
      for (const int f : vertex.faces)
        if (padded.count(faces_[f].patch) > 0 && !find_way(vertex, faces_[f].patch)) return std::nullopt;
    set_depths();
    for (int round = 0; shorten_ways(); ++round)
      if (round == 40) return std::nullopt;

    std::map<int, RimPatch> found;
    for (const Face& face : faces_) found[face.patch].faces.push_back(face);
    for (const auto& [key, vertex] : vertices_)
      for (const auto& [patch, way] : vertex.ways) found[patch].moves[key.first] = vertex.depth * way;
    std::vector<RimPatch> all;
    all.reserve(found.size());
    for (auto& entry : found) all.push_back(std::move(entry.second));
    return all;
  }

 private:
  struct Face : RimFace {
    Point inwards;
    bool is_plane;  ///< on the boundary, and straight
    int patch;
  };
  struct Vertex {
    std::vector<int> faces;
    std::map<int, Point> ways;  ///< for each patch, to a depth of 1
    double depth = 0;
  };

  std::vector<Point> places_of(int cell, const std::vector<int>& corners, bool is_moved) const {
    std::vector<Point> places;
    for (const int corner : corners) {
      const int node = mesh_.cells[cell].nodes[corner];
      Point& place = places.emplace_back(mesh_.nodes[node]);
      if (const auto vertex = vertices_.find({node, mesh_.cells[cell].tag}); is_moved && vertex != vertices_.end())
        for (const auto& way : vertex->second.ways) place = place + vertex->second.depth * way.second;
    }
    return places;
  }

  void add(const RimFace& face) {
    const Element& cell = mesh_.cells[face.cell];
    const std::vector<Point> places = places_of(face.cell, face.corners, false);
    const Point normal = normal_to(places);
    const double side = std::copysign(1 / norm(normal), dot(normal, centre_of(mesh_, cell) - places[0]));
    bool is_plane = face.boundary >= 0;
    for (std::size_t k = 0; k < places.size(); ++k) {
      const std::size_t next = (k + 1) % places.size();
      const Point middle = point_in(mesh_, face.cell, unit_centre(cell.shape, {face.corners[k], face.corners[next]}));
      is_plane = is_plane && norm(middle - 0.5 * (places[k] + places[next])) < 1e-12 * norm(places[k] - places[next]);
      vertices_[{cell.nodes[face.corners[k]], cell.tag}].faces.push_back(static_cast<int>(faces_.size()));
    }
    faces_.push_back({face, side * normal, is_plane, 0});
  }

  bool is_one_side(const Face& a, const Face& b) const {
    return a.boundary == b.boundary && norm(a.inwards - b.inwards) < 1e-12;
  }

  /// One face for each plane and boundary.
  std::vector<int> sides_at(const Vertex& vertex) const {
    std::vector<int> sides;
    for (const int f : vertex.faces)
      if (std::none_of(sides.begin(), sides.end(), [&](int s) { return is_one_side(faces_[s], faces_[f]); }))
        sides.push_back(f);
    return sides;
  }

  Jacobian frame_of(const std::vector<int>& sides) const {
    std::array<Point, 3> normals{};
    for (std::size_t s = 0; s < sides.size(); ++s) normals[s] = faces_[sides[s]].inwards;
    return {normals, static_cast<int>(sides.size())};
  }

  /// Whether a vertex can move away from each of its sides and stay on all others.
  bool can_slide(const Vertex& vertex) const {
    const std::vector<int> sides = sides_at(vertex);
    return std::all_of(vertex.faces.begin(), vertex.faces.end(), [&](int f) { return faces_[f].is_plane; }) &&
           static_cast<int>(sides.size()) <= mesh_.traits.dimension && std::abs(frame_of(sides).determinant) > 0.6;
  }

  /// Whether they share an edge, or in 2D a corner, at which the domain is not convex.
  bool meet_concavely(const Face& a, const Face& b) const {
    const std::vector<Point> own = places_of(a.cell, a.corners, false);
    std::vector<Point> others = places_of(b.cell, b.corners, false);
    const auto is_shared = [&](const Point& place) { return std::count(own.begin(), own.end(), place) > 0; };
    others.erase(std::remove_if(others.begin(), others.end(), is_shared), others.end());
    return others.size() == 1 && dot(others[0] - own[0], a.inwards) <= 0;
  }

  void join_faces() {
    DisjointSets sets(faces_.size());
    for (const auto& [key, vertex] : vertices_) {
      const bool slides = can_slide(vertex);
      for (const int a : vertex.faces)
        for (const int b : vertex.faces)
          if (a < b && (!slides || is_one_side(faces_[a], faces_[b]) || meet_concavely(faces_[a], faces_[b])))
            sets.unite(a, b);
    }
    for (std::size_t f = 0; f < faces_.size(); ++f) faces_[f].patch = sets.find(static_cast<int>(f));
  }

  /// Solves n · way = 1 for the normals of the patch and n · way = 0 for the others. Where one patch has more normals
  /// than that allows, or nearly equal ones, it takes damped least squares.
  bool find_way(Vertex& vertex, int patch) const {
    const auto is_own = [&](int f) { return faces_[f].patch == patch; };
    const std::vector<int> sides = sides_at(vertex);
    Point way{};
    if (can_slide(vertex)) {
      for (std::size_t s = 0; s < sides.size(); ++s)
        if (is_own(sides[s])) way = way + frame_of(sides).duals[s];
    } else {
      const double damping = 0.02 * static_cast<double>(sides.size());
      std::array<Point, 3> squares{{{damping, 0, 0}, {0, damping, 0}, {0, 0, damping}}};
      Point sum{};
      for (const int f : sides) {
        sum = sum + faces_[f].inwards;
        for (int d = 0; d < 3; ++d) squares[d] = squares[d] + faces_[f].inwards[d] * faces_[f].inwards;
      }
      way = Jacobian(squares, 3).gradient(sum);
    }
    vertex.ways[patch] = way;
    return std::all_of(sides.begin(), sides.end(),
                       [&](int f) { return !is_own(f) || dot(faces_[f].inwards, way) > 0.1; });
  }

  /// A sheet of even thickness follows the level lines of u, so the depths are averaged along the rim.
  void set_depths() {
    for (int round = 0; round < 4; ++round) {
      std::vector<double> of_faces;
      for (const Face& face : faces_) {
        const Element& cell = mesh_.cells[face.cell];
        const auto count = static_cast<double>(face.corners.size());
        double& mean = of_faces.emplace_back(0);
        for (std::size_t k = 0; k < face.corners.size(); ++k) {
          const int node = cell.nodes[face.corners[k]];
          const int next = cell.nodes[face.corners[(k + 1) % face.corners.size()]];
          mean += std::log(round == 0 ? usual_depth * norm(mesh_.nodes[node] - mesh_.nodes[next])
                                      : vertices_.at({node, cell.tag}).depth) /
                  count;
        }
      }
      for (auto& [key, vertex] : vertices_) {
        double sum = 0;
        for (const int f : vertex.faces) sum += of_faces[f];
        vertex.depth = std::exp(sum / static_cast<double>(vertex.faces.size()));
      }
    }
  }

  /// It is negative for a cell that the moves turn inside out.
  double least_height(int cell, bool is_moved) const {
    double widest = 0;
    for (const std::vector<int>& face : faces_of(mesh_.cells[cell].shape))
      widest = std::max(widest, norm(normal_to(places_of(cell, face, is_moved))));
    const std::vector<Point> base = places_of(cell, faces_of(mesh_.cells[cell].shape)[0], is_moved);
    return dot(normal_to(base), places_of(cell, {mesh_.traits.dimension}, is_moved)[0] - base[0]) / widest;
  }

  /// Returns whether any was too long.
  bool shorten_ways() {
    std::set<Vertex*> shortened;
    const auto shorten = [&](const Element& cell) {
      for (int c = 0; c < corners_of(cell.shape); ++c)
        if (const auto vertex = vertices_.find({cell.nodes[c], cell.tag}); vertex != vertices_.end())
          shortened.insert(&vertex->second);
    };
    for (int c = 0; c < static_cast<int>(mesh_.cells.size()); ++c)
      if (least_height(c, true) / least_height(c, false) < least_squeeze) shorten(mesh_.cells[c]);
    for (const Face& face : faces_) {
      const Point before = normal_to(places_of(face.cell, face.corners, false));
      const Point after = normal_to(places_of(face.cell, face.corners, true));
      if (dot(before, after) < 0.9 * norm(before) * norm(after)) shorten(mesh_.cells[face.cell]);
    }
    for (Vertex* vertex : shortened) vertex->depth *= 0.9;
    return !shortened.empty();
  }

  const MeshData& mesh_;
  std::vector<Face> faces_;
  std::map<std::pair<int, int>, Vertex> vertices_;  ///< by node and material
};

}  // namespace

std::optional<std::vector<RimPatch>> rim_patches(const MeshData& mesh, const std::function<bool(int tag)>& is_steep) {
  return Rim(mesh).patches(is_steep);
}

}  // namespace specfrac
