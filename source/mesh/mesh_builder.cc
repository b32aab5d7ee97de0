// Merges repeated cells, turns inverted ones, finds the boundary, and refuses a mesh that is degenerate.

#include "mesh/mesh_builder.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "base/hash.h"
#include "mesh/bucket_sort.h"
#include "mesh/shared_faces.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

Point centre_of(const MeshData& mesh, const Element& cell) {
  Point sum{};
  for (int c = 0; c < corners_of(cell.shape); ++c) sum = sum + mesh.nodes[cell.nodes[c]];
  return (1.0 / corners_of(cell.shape)) * sum;
}

/// The columns of the Jacobian at the Gauss point next to a corner, each of length 1. Missing ones are unit vectors.
std::array<Point, 3> unit_tangents(const MeshData& mesh, const Element& cell, int corner) {
  const int dimension = dimension_of(cell.shape);
  const auto node = [&](int c) { return mesh.nodes[cell.nodes[swap_corner_order(cell.shape, c)]]; };
  std::array<Point, 3> tangents{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int d = 0; d < dimension; ++d) {
    Point sum = is_simplex(cell.shape) ? node(d + 1) - node(0) : Point{};
    for (int c = 0; !is_simplex(cell.shape) && c < corners_of(cell.shape); ++c) {
      if ((c >> d & 1) == 1) continue;
      double weight = 1;
      for (int e = 0; e < dimension; ++e) weight *= e == d ? 1 : ((c ^ corner) >> e & 1) == 0 ? 0.7887 : 0.2113;
      sum = sum + weight * (node(c | 1 << d) - node(c));
    }
    tangents[d] = (1 / norm(sum)) * sum;
  }
  return tangents;
}

/// Positive or negative by the cell's orientation, and 0 if it is flat or twisted. Cells of a surface count as
/// positive.
int orientation_of(const MeshData& mesh, const Element& cell) {
  const int corners = corners_of(cell.shape);
  for (int c = 1; c < corners; ++c)
    if (std::count(cell.nodes.begin(), cell.nodes.begin() + c, cell.nodes[c]) > 0) return 0;
  const bool is_surface = mesh.traits.dimension < mesh.traits.space_dimension;
  Point normal{};
  int sign = 0;
  for (int corner = 0; corner < (is_simplex(cell.shape) ? 1 : corners); ++corner) {
    const auto tangents = unit_tangents(mesh, cell, corner);
    const Point area = cross(tangents[0], tangents[1]);
    if (corner == 0) normal = (1 / norm(area)) * area;
    const double volume = dot(area, is_surface ? normal : tangents[2]);
    if (!(std::abs(volume) > 1e-12) || volume * sign < 0) return 0;
    sign = volume > 0 ? 1 : -1;
  }
  return sign;
}

void mirror(Element& cell) {
  std::swap(cell.nodes[0], cell.nodes[cell.shape == Shape::line ? 1 : 2]);
  if (cell.shape == Shape::hexahedron) std::swap(cell.nodes[4], cell.nodes[6]);
}

/// Whether two cells of a flat mesh lie on the same side of their common face.
bool overlap(const MeshData& mesh, const Element& a, const std::vector<int>& face, const Element& b) {
  const auto corner = [&](std::size_t c) { return mesh.nodes[a.nodes[face[c % face.size()]]]; };
  Point middle{};
  for (std::size_t c = 0; c < face.size(); ++c) middle = middle + (1 / static_cast<double>(face.size())) * corner(c);
  Point normal{1, 0, 0};
  if (face.size() == 2) normal = cross(corner(1) - corner(0), {0, 0, 1});
  if (face.size() > 2) normal = cross(corner(2) - corner(0), corner(3) - corner(1));
  return dot(centre_of(mesh, a) - middle, normal) * dot(centre_of(mesh, b) - middle, normal) > 0;
}

/// Each cell that has the corners of an earlier one, behind that one. The later pairs of a chain come first.
std::vector<std::pair<int, int>> repeated_cells(const std::vector<Element>& cells, std::size_t n_nodes) {
  using Entry = std::pair<std::uint64_t, int>;  // a hash that ignores the order of the corners, and the cell
  const auto for_each_cell = [&](const auto& add) {
    for (int c = 0; c < static_cast<int>(cells.size()); ++c) {
      const std::array<int, 8>& nodes = cells[c].nodes;
      std::uint64_t hash = 0;
      for (int k = 0; k < corners_of(cells[c].shape); ++k) hash += mix(0, nodes[k]);
      add(*std::max_element(nodes.begin(), nodes.end()), {hash, c});
    }
  };
  std::vector<std::pair<int, int>> pairs;
  sort_into_buckets<Entry>(n_nodes, for_each_cell, [&](int /*node*/, const Entry* first, const Entry* end) {
    for (; first != end; ++first) {
      const std::array<int, 8>& nodes = cells[first->second].nodes;
      for (const Entry* next = first + 1; next != end && next->first == first->first; ++next) {
        if (!std::is_permutation(nodes.begin(), nodes.end(), cells[next->second].nodes.begin())) continue;
        pairs.emplace_back(first->second, next->second);
        break;
      }
    }
  });
  std::reverse(pairs.begin(), pairs.end());
  return pairs;
}

std::vector<int> merged(std::vector<int> groups, const std::vector<int>& more) {
  groups.insert(groups.end(), more.begin(), more.end());
  return groups;
}

}  // namespace

void MeshBuilder::fail(const std::string& reason) const { throw InputError(name_ + ": " + reason); }

void MeshBuilder::add_node(Id id, const Point& point) {
  if (!(norm(point) < 1e50)) fail(cat("node ", id, " has a coordinate that is not finite or above 1e50"));
  if (nodes_.size() >= most_elements) fail(cat("it has more than ", most_elements, " nodes, which is the limit"));
  if (find_node(id) >= 0) fail(cat("node ", id, " is defined twice"));
  if (const auto place = static_cast<std::size_t>(id); place < 4 * nodes_.size() + 1'000'000) {
    if (place >= small_ids_.size()) small_ids_.resize(place + 1, -1);
    small_ids_[place] = static_cast<int>(nodes_.size());
  } else {
    other_ids_.emplace(id, nodes_.size());
  }
  nodes_.push_back(point);
}

int MeshBuilder::find_node(Id id) const {
  if (const auto place = static_cast<std::size_t>(id); place < small_ids_.size() && small_ids_[place] >= 0)
    return small_ids_[place];
  const auto found = other_ids_.find(id);
  return found == other_ids_.end() ? -1 : found->second;
}

int MeshBuilder::index_of(Id id) const {
  const int index = find_node(id);
  if (index < 0) fail(cat("node ", id, " is used but not defined"));
  return index;
}

void MeshBuilder::add_element(Shape shape, const std::vector<Id>& nodes, const std::vector<int>& groups,
                              NodeOrder order) {
  const auto corners = static_cast<std::size_t>(corners_of(shape));
  const int dimension = dimension_of(shape);
  if (nodes.size() < corners) fail(cat("an element has ", nodes.size(), " nodes where it needs ", corners));
  if (elements_[dimension].size() >= most_elements)
    fail(cat("it has more than ", most_elements, " cells, which is the limit"));

  Element element{shape, regions_[dimension].tag_of(groups), {}};
  element.nodes.fill(-1);
  for (std::size_t c = 0; c < corners; ++c) element.nodes[c] = index_of(nodes[c]);
  elements_[dimension].push_back(element);
  if (dimension < 3) entity_of_element_[dimension].push_back(entity_);
  if (nodes.size() == corners) return;
  std::vector<Point> points;
  for (const Id id : nodes)
    if (find_node(id) >= 0) points.push_back(node(id));  // Abaqus lets a node be left out
  if (points.size() < nodes.size() || !add_middles(element, points, order, middles_[dimension]))
    has_lost_curvature_ = true;
}

void MeshBuilder::complete_periodic_entities(int face_dimension) {
  if (periodic_entities_.empty()) return;
  std::map<int, std::set<Point>> nodes_of;
  for (std::size_t f = 0; f < elements_[face_dimension].size(); ++f) {
    const Element& face = elements_[face_dimension][f];
    for (int c = 0; c < corners_of(face.shape); ++c)
      nodes_of[entity_of_element_[face_dimension][f]].insert(nodes_[face.nodes[c]]);
  }
  for (PeriodicPairs& entity : periodic_entities_) {
    const std::set<Point>& sources = nodes_of[entity.source_tag];
    const std::set<Point>& images = nodes_of[entity.image_tag];
    // A converter may have lost the tags, so they count only if the pairs bear them out.
    const auto is_known = [&](const auto& pair) { return sources.count(pair.first) + images.count(pair.second) == 2; };
    if (entity.dimension == face_dimension && entity.source_tag != entity.image_tag && !images.empty() &&
        std::all_of(entity.nodes.begin(), entity.nodes.end(), is_known))
      entity.further_sources.assign(sources.begin(), sources.end());
  }
}

void MeshBuilder::merge_repeated_cells(MeshData& mesh) {
  Regions& all = regions_[mesh.traits.dimension];
  for (const auto& [first, repeat] : repeated_cells(mesh.cells, nodes_.size())) {
    int& kept = mesh.cells[first].tag;
    int& dropped = mesh.cells[repeat].tag;
    kept = all.tag_of(merged(all.groups_of_tag[kept], all.groups_of_tag[dropped]));
    dropped = -1;
  }
  mesh.cells.erase(
      std::remove_if(mesh.cells.begin(), mesh.cells.end(), [](const Element& cell) { return cell.tag < 0; }),
      mesh.cells.end());

  Regions& materials = mesh.traits.materials;
  materials.names = all.names;
  for (Element& cell : mesh.cells) {
    cell.tag = materials.tag_of(all.groups_of_tag[cell.tag]);
    materials.has_untagged = materials.has_untagged || cell.tag == 0;
    (is_simplex(cell.shape) ? mesh.traits.has_simplices : mesh.traits.has_cubes) = true;
  }
}

void MeshBuilder::drop_unused_nodes(MeshData& mesh, std::vector<Element>& faces) const {
  std::vector<int> renumbered(nodes_.size(), -1);
  for (const Element& cell : mesh.cells)
    for (int c = 0; c < corners_of(cell.shape); ++c) renumbered[cell.nodes[c]] = 0;
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (renumbered[i] < 0) continue;
    renumbered[i] = static_cast<int>(mesh.nodes.size());
    mesh.nodes.push_back(nodes_[i]);
  }
  for (auto* elements : {&mesh.cells, &faces})
    for (Element& element : *elements)
      for (int c = 0; c < corners_of(element.shape); ++c) element.nodes[c] = renumbered[element.nodes[c]];
  for (const auto& [ends, middle] : middles_[mesh.traits.dimension])
    mesh.middles.emplace_hint(mesh.middles.end(), std::pair{renumbered[ends.first], renumbered[ends.second]}, middle);
}

void MeshBuilder::find_space_dimension(MeshData& mesh) const {
  Box box;
  for (const Point& node : mesh.nodes) box.add(node);
  if (!(box.diameter() > 1e-50)) fail("the mesh is degenerate: all its nodes lie at one point");
  int& space = mesh.traits.space_dimension;
  space = 3;
  while (space > mesh.traits.dimension && std::max(-box.low[space - 1], box.high[space - 1]) <= 1e-12 * box.diameter())
    --space;
  if (mesh.traits.dimension == 1 && space > 1)
    fail(
        "it holds only lines, and they do not lie on the x axis. If this is the outline of a surface, mesh that "
        "surface and put it into a physical group: Gmsh saves only what is in groups");
  for (Point& node : mesh.nodes) std::fill(node.begin() + space, node.end(), 0);
  for (auto& [ends, middle] : mesh.middles) std::fill(middle.begin() + space, middle.end(), 0);
}

void MeshBuilder::orient_cells(MeshData& mesh) const {
  int inverted = 0;
  for (Element& cell : mesh.cells) {
    const int orientation = orientation_of(mesh, cell);
    if (orientation == 0)
      fail(cat("the cell at ", describe(centre_of(mesh, cell)), " is degenerate: it is flat or twisted. Mesh it anew"));
    if (orientation > 0) continue;
    mirror(cell);
    ++inverted;
  }
  if (inverted > 0) mesh.traits.notes.push_back(cat(inverted, " inverted cells were turned over"));
}

void MeshBuilder::check_curvature(MeshData& mesh) const {
  if (has_lost_curvature_)
    mesh.traits.notes.emplace_back(
        "cells above the second order, or that lack a node, are taken as straight; only Gmsh's keep the middles of "
        "their edges");
  if (const int folded = straighten_folded_cells(mesh); folded > 0)
    mesh.traits.notes.push_back(cat(folded, " curved cells fold over, and are taken as straight"));
}

void MeshBuilder::find_boundary(MeshData& mesh, const std::vector<Element>& tagged_faces) const {
  const Regions& all = regions_[mesh.traits.dimension - 1];
  std::map<CornerSet, std::vector<int>> groups_of_face;
  for (const Element& face : tagged_faces) {
    std::vector<int>& groups = groups_of_face[corner_set(face)];
    groups = merged(groups, all.groups_of_tag[face.tag]);
  }

  Regions& boundaries = mesh.traits.boundaries;
  boundaries.names = all.names;
  int interior = 0;
  auto tagged = groups_of_face.begin();  // which has the same order
  const std::vector<int> no_groups;
  for_each_face(mesh, [&](const SharedFace& shared) {
    while (tagged != groups_of_face.end() && tagged->first < shared.corners) ++tagged;
    const bool is_tagged = tagged != groups_of_face.end() && tagged->first == shared.corners;
    const std::vector<int>& groups = is_tagged ? tagged->second : no_groups;
    if (shared.n_cells == 2 && !groups.empty()) ++interior;
    if (shared.n_cells == 2 && shared.is_between_opposites) return;
    const Element& cell = mesh.cells[shared.sides[0].cell];
    const std::vector<int>& corners = faces_of(cell.shape)[shared.sides[0].face];
    if (shared.n_cells > 2)
      fail(cat("more than two cells share a face of the cell at ", describe(centre_of(mesh, cell))));
    if (shared.n_cells == 2) {
      if (mesh.traits.dimension == mesh.traits.space_dimension &&
          overlap(mesh, cell, corners, mesh.cells[shared.sides[1].cell]))
        fail(cat("the mesh is degenerate: it folds over itself at ", describe(centre_of(mesh, cell))));
      return;
    }
    Element face{static_cast<Shape>(corners.size() - 1), boundaries.tag_of(groups), {}};
    for (std::size_t k = 0; k < corners.size(); ++k) face.nodes[k] = cell.nodes[corners[k]];
    boundaries.has_untagged = boundaries.has_untagged || face.tag == 0;
    mesh.faces.push_back(face);
  });
  if (interior > 0)
    mesh.traits.notes.push_back(cat(interior, " tagged faces lie inside the domain and carry no condition"));
}

MeshData MeshBuilder::finish() {
  MeshData mesh;
  int& dimension = mesh.traits.dimension;
  dimension = 3;
  while (dimension > 0 && elements_[dimension].empty()) --dimension;
  if (dimension == 0) fail("it holds no cells. In Gmsh, mesh the domain and put it into a physical group");

  mesh.cells = std::move(elements_[dimension]);
  std::vector<Element>& faces = elements_[dimension - 1];
  complete_periodic_entities(dimension - 1);
  merge_repeated_cells(mesh);
  if (dimension == 3 && mesh.traits.has_simplices && mesh.traits.has_cubes)
    fail("it mixes tetrahedra and hexahedra, which is not supported; use one kind");
  drop_unused_nodes(mesh, faces);
  faces.erase(std::remove_if(faces.begin(), faces.end(),
                             [](const Element& face) {
                               return std::count(face.nodes.begin(), face.nodes.begin() + corners_of(face.shape), -1) >
                                      0;
                             }),
              faces.end());
  find_space_dimension(mesh);
  orient_cells(mesh);
  check_curvature(mesh);
  find_boundary(mesh, faces);
  mesh.traits.periodic_links = fit_periodic_links(std::move(periodic_entities_), mesh);
  return mesh;
}

}  // namespace specfrac
