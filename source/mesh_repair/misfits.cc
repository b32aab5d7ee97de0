// Looks for points of one piece on the faces and in the cells of another. A mesh of one piece needs no search.

#include "mesh_repair/misfits.h"

#include <algorithm>

#include "base/point_sieve.h"
#include "geometry/bucket_sort.h"
#include "geometry/cell_locator.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Up to so many, it pays to ask of each piece whether its box is near.
constexpr std::size_t few_pieces = 64;

Point unit_of(const Point& direction) { return (1 / norm(direction)) * direction; }

/// The two edges that leave a corner of a face. On a line they are the same.
struct Wedge {
  std::array<Point, 2> edges;

  Wedge(const MeshData& mesh, const Element& face, int corner) : edges() {
    const int n = corners_of(face.shape);
    const auto towards = [&](int step) {
      return mesh.nodes[face.nodes[(corner + step) % n]] - mesh.nodes[face.nodes[corner]];
    };
    edges = {unit_of(towards(1)), unit_of(towards(n - 1))};
  }

  bool covers_middle_of(const Wedge& other) const {
    const Point middle = unit_of(other.edges[0] + other.edges[1]);
    if (edges[0] == edges[1]) return norm(middle - edges[0]) < 1e-4;
    const Point normal = unit_of(cross(edges[0], edges[1]));
    return std::abs(dot(normal, other.edges[0])) + std::abs(dot(normal, other.edges[1])) < 1e-4 &&
           dot(cross(edges[0], middle), normal) > 1e-6 && dot(cross(middle, edges[1]), normal) > 1e-6;
  }
};

/// At a hanging node, other faces lie on a face and share all its corners. The sides of a slit share its tip only.
void check_hanging_nodes(const Contact& contact) {
  const MeshData& mesh = contact.mesh;
  const std::vector<Element>& faces = contact.rim.faces;
  if (mesh.traits.dimension == 1) return;
  std::vector<Point> normals(mesh.traits.dimension == 3 ? faces.size() : 0);  // they all point into their cells
  for (std::size_t f = 0; f < normals.size(); ++f) {
    const auto corner = [&](int c) { return mesh.nodes[faces[f].nodes[c % corners_of(faces[f].shape)]]; };
    normals[f] = unit_of(cross(corner(2) - corner(0), corner(3) - corner(1)));
  }
  using Corner = std::pair<int, int>;  // of a face
  const auto for_each_corner = [&](const auto& add) {
    for (int f = 0; f < static_cast<int>(faces.size()); ++f)
      for (int c = 0; c < corners_of(faces[f].shape); ++c) add(faces[f].nodes[c], {f, c});
  };
  std::vector<unsigned> covered(faces.size(), 0);
  sort_into_buckets<Corner>(mesh.nodes.size(), for_each_corner, [&](int /*node*/, const Corner* a, const Corner* end) {
    for (; a != end; ++a) {
      for (const Corner* b = a + 1; b != end; ++b) {
        if (!normals.empty() && dot(normals[a->first], normals[b->first]) > -0.99) continue;
        const Wedge own(mesh, faces[a->first], a->second);
        const Wedge other(mesh, faces[b->first], b->second);
        if (!contact.is_free(a->first) || !contact.is_free(b->first)) continue;
        if (!own.covers_middle_of(other) && !other.covers_middle_of(own)) continue;
        for (const auto& [face, corner] : {*a, *b})
          if ((covered[face] |= 1U << corner) + 1 == 1U << corners_of(faces[face].shape))
            reject_mismatch(centre_of(mesh, faces[face]));
      }
    }
  });
}

/// The faces that come near the box of another piece.
std::vector<int> exposed_faces(const Contact& contact, const std::map<int, Box>& boxes) {
  std::vector<int> exposed;
  for (int f = 0; f < static_cast<int>(contact.rim.faces.size()); ++f) {
    Box own = box_of(contact.mesh, contact.rim.faces[f]);
    own = own.widened(1e-3 * own.diameter());
    const int piece = contact.piece_of(f);
    const auto is_near = [&](const auto& other) { return other.first != piece && own.meets(other.second); };
    if (boxes.size() > few_pieces || std::any_of(boxes.begin(), boxes.end(), is_near)) exposed.push_back(f);
  }
  return exposed;
}

std::map<int, Box> boxes_of_pieces(const Contact& contact) {
  std::map<int, Box> boxes;
  for (int f = 0; f < static_cast<int>(contact.rim.faces.size()); ++f) {
    const Element& face = contact.rim.faces[f];
    Box& box = boxes[contact.piece_of(f)];
    for (int c = 0; c < corners_of(face.shape); ++c) box.add(contact.mesh.nodes[face.nodes[c]]);
  }
  return boxes;
}

/// Off the centre, which is a node or lies on an edge of many a finer face.
Point sample_on(const MeshData& mesh, const Element& face) {
  constexpr std::array weights{0.431, 0.309, 0.173, 0.259};
  const Point& origin = mesh.nodes[face.nodes[0]];
  Point sum{};
  for (int c = 1; c < corners_of(face.shape); ++c) sum = sum + weights[c] * (mesh.nodes[face.nodes[c]] - origin);
  if (face.shape != Shape::quadrilateral) return origin + sum;
  Corners corners{};
  for (int c = 0; c < 4; ++c) corners[c] = mesh.nodes[face.corner(c)];
  return blend(face.shape, corners, {weights[0], weights[1], 0});
}

std::optional<std::string> check_seams(const Contact& contact, std::vector<int> faces) {
  faces.erase(std::remove_if(faces.begin(), faces.end(), [&](int f) { return !contact.is_free(f); }), faces.end());
  std::vector<Element> elements(faces.size());
  std::transform(faces.begin(), faces.end(), elements.begin(), [&](int f) {
    Element face = contact.rim.faces[f];
    face.tag = contact.piece_of(f);
    return face;
  });
  MeshData straight = with_elements(contact.mesh, elements);
  straight.middles.clear();
  const CellLocator locator(std::move(straight), 1e-3);
  std::optional<std::string> note;
  for (const int f : faces) {
    const Point point = sample_on(contact.mesh, contact.rim.faces[f]);
    for (const CellLocator::Place& place : locator.near(point, contact.piece_of(f))) {
      if (!(place.depth > 0)) continue;
      if (place.distance <= contact.tolerance_at(f)) reject_mismatch(point);
      if (!note && place.distance <= contact.narrow_gap_at(f))
        note = cat("two pieces are only ", place.distance, " apart at ", describe(point), ", and were not joined");
    }
  }
  return note;
}

/// All that may hold one of the points, with their pieces as tags.
std::vector<Element> cells_near(const Contact& contact, const std::vector<Point>& points) {
  const MeshData& mesh = contact.mesh;
  const PointSieve sieve(points);
  std::vector<PointSieve::Bin> bins(mesh.nodes.size());
  std::transform(mesh.nodes.begin(), mesh.nodes.end(), bins.begin(), [&](const Point& x) { return sieve.bin_of(x); });
  std::vector<Element> cells;
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    const Element& cell = mesh.cells[c];
    PointSieve::Bin low = bins[cell.nodes[0]];
    PointSieve::Bin high = low;
    for (int k = 1; k < corners_of(cell.shape); ++k) {
      for (int d = 0; d < 3; ++d) {
        low[d] = std::min(low[d], bins[cell.nodes[k]][d]);
        high[d] = std::max(high[d], bins[cell.nodes[k]][d]);
      }
    }
    if (sieve.has_mark(low, high)) cells.emplace_back(cell).tag = contact.rim.pieces.find(c);
  }
  return cells;
}

/// If two pieces overlap, the rim of one runs through the other.
void check_overlaps(const Contact& contact, const std::vector<int>& faces) {
  const MeshData& mesh = contact.mesh;
  std::vector<Point> samples;
  std::vector<std::pair<int, Point>> owners;            // the piece, and a second point close by
  std::vector<int> sampled_for(mesh.nodes.size(), -1);  // each node once for each piece
  for (const int f : faces) {
    const Element& cell = mesh.cells[contact.rim.sides[f].cell];
    const Element& face = contact.rim.faces[f];
    const Point centre = centre_of(mesh, cell);
    for (int c = -1; c < corners_of(face.shape); ++c) {
      if (c >= 0 && std::exchange(sampled_for[face.nodes[c]], contact.piece_of(f)) == contact.piece_of(f)) continue;
      const Point start = c < 0 ? sample_on(mesh, face) : mesh.nodes[face.nodes[c]];
      samples.push_back(start + 0.02 * (centre - start));
      owners.emplace_back(contact.piece_of(f), start + 0.03 * (centre - start));
    }
  }
  if (samples.empty()) return;
  MeshData straight = with_elements(mesh, cells_near(contact, samples));
  straight.middles.clear();
  const CellLocator locator(std::move(straight));
  const auto is_in_other = [&](const Point& point, int piece) {
    const std::vector<CellLocator::Place> places = locator.near(point, piece);
    return std::any_of(places.begin(), places.end(),
                       [&](const CellLocator::Place& place) { return place.distance <= 1000 * place.rounding; });
  };
  // Curves and surfaces may cross, so it takes two points.
  for (std::size_t s = 0; s < samples.size(); ++s)
    if (is_in_other(samples[s], owners[s].first) && is_in_other(owners[s].second, owners[s].first))
      reject_overlap(samples[s]);
}

}  // namespace

Contact::Contact(const MeshData& own_mesh, Rim& own_rim, const std::vector<bool>& free_tags)
    : mesh(own_mesh), rim(own_rim), free_tags_(free_tags) {
  Box box;
  for (int f = 0; f < static_cast<int>(rim.faces.size()); ++f) {
    box.add(mesh.nodes[rim.faces[f].nodes[0]]);
    has_one_piece_ = has_one_piece_ && piece_of(f) == piece_of(0);
  }
  if (mesh.traits.dimension < mesh.traits.space_dimension)  // closed pieces have no rim
    for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c)
      has_one_piece_ = has_one_piece_ && rim.pieces.find(c) == 0;
  if (!rim.faces.empty()) widest_tolerance_ = 3e-7 * std::max(norm(box.low), norm(box.high));
}

double Contact::narrow_gap_at(int face) const {
  const Element& cell = mesh.cells[rim.sides[face].cell];
  double least = HUGE_VAL;
  for (int a = 1; a < corners_of(cell.shape); ++a) {
    for (int b = 0; b < a; ++b) {
      const Point edge = mesh.nodes[cell.nodes[a]] - mesh.nodes[cell.nodes[b]];
      least = std::min(least, dot(edge, edge));
    }
  }
  return 1e-3 * std::sqrt(least);
}

std::optional<std::string> check_contacts(const Contact& contact, const std::vector<std::pair<int, int>>& links) {
  check_hanging_nodes(contact);
  if (contact.has_one_piece()) return std::nullopt;
  const std::vector<int> exposed = exposed_faces(contact, boxes_of_pieces(contact));
  for (const auto& [cell, other] : links) contact.rim.pieces.unite(cell, other);
  const std::map<int, Box> boxes = boxes_of_pieces(contact);
  if (boxes.size() > 1) check_overlaps(contact, exposed_faces(contact, boxes));
  return contact.mesh.traits.dimension > 1 ? check_seams(contact, exposed) : std::nullopt;
}

void reject_overlap(const Point& place) {
  throw InputError(cat("two pieces of the mesh overlap at ", describe(place),
                       ". Cut them against each other, in Gmsh by BooleanFragments, or set Mesh/Seams = keep to solve "
                       "on each by itself"));
}

void reject_mismatch(const Point& place) {
  throw InputError(cat("the nodes do not match along the seam at ", describe(place),
                       ". Make the mesh conforming, without hanging nodes, in Gmsh by Coherence, or set Mesh/Seams = "
                       "keep to make the seam a boundary"));
}

}  // namespace specfrac
