// Collects what a file lists, and takes it through the repairs and checks one after the other.

#include "mesh_repair/mesh_builder.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "geometry/bucket_sort.h"
#include "mesh_repair/cell_orientation.h"
#include "mesh_repair/seams.h"
#include "mesh_repair/solid_splitting.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Each cell that has the corners of an earlier one, behind that one. The later pairs of a chain come first.
std::vector<std::pair<int, int>> repeated_cells(const std::vector<Element>& cells, std::size_t n_nodes) {
  using Entry = std::uint64_t;  // half of a hash that ignores the order of the corners, and then the cell
  const auto cell_of = [](Entry entry) { return static_cast<int>(entry & UINT32_MAX); };
  const auto for_each_cell = [&](const auto& add) {
    for (int c = 0; c < static_cast<int>(cells.size()); ++c) {
      const std::array<int, 8>& nodes = cells[c].nodes;
      std::uint64_t hash = 0;
      for (int k = 0; k < corners_of(cells[c].shape); ++k)
        hash += (Entry{0x9e3779b97f4a7c15} * nodes[k] ^ nodes[k]) * (2 * nodes[k] + 1U);
      add(*std::max_element(nodes.begin(), nodes.end()), (hash & ~Entry{UINT32_MAX}) | c);
    }
  };
  std::vector<std::pair<int, int>> pairs;
  sort_into_buckets<Entry>(n_nodes, for_each_cell, [&](int /*node*/, const Entry* first, const Entry* end) {
    for (; first != end; ++first) {
      const std::array<int, 8>& nodes = cells[cell_of(*first)].nodes;
      for (const Entry* next = first + 1; next != end && *next >> 32U == *first >> 32U; ++next) {
        if (!std::is_permutation(nodes.begin(), nodes.end(), cells[cell_of(*next)].nodes.begin())) continue;
        pairs.emplace_back(cell_of(*first), cell_of(*next));
        break;
      }
    }
  });
  std::reverse(pairs.begin(), pairs.end());
  return pairs;
}

/// The six or three nodes of a triangle that is saved as a quadrilateral with a repeated corner, or none.
std::vector<MeshBuilder::Id> as_triangle(const std::vector<MeshBuilder::Id>& nodes) {
  for (int c = 0; c < 4; ++c) {
    if (nodes[c] != nodes[(c + 1) % 4]) continue;
    std::vector<MeshBuilder::Id> triangle;
    for (int first = 0; first < (nodes.size() == 8 || nodes.size() == 9 ? 8 : 4); first += 4)
      for (int k = 0; k < 4; ++k)
        if (k != c) triangle.push_back(nodes[first + k]);
    return triangle;
  }
  return {};
}

/// Drops the coordinates that are zero throughout, as far as the cells allow.
void find_space_dimension(MeshData& mesh) {
  Box box;
  for (const Point& node : mesh.nodes) box.add(node);
  if (!(box.diameter() > 1e-50)) throw InputError("the mesh is degenerate: all its nodes lie at one point");
  if (mesh.traits.dimension == 1)
    for (const auto& [ends, middle] : mesh.middles) box.add(middle);
  int& space = mesh.traits.space_dimension;
  space = 3;
  while (space > mesh.traits.dimension && std::max(-box.low[space - 1], box.high[space - 1]) <= 1e-12 * box.diameter())
    --space;
  if (space == 1) mesh.middles.clear();
}

void flatten(MeshData& mesh, int space_dimension) {
  for (Point& node : mesh.nodes) std::fill(node.begin() + space_dimension, node.end(), 0);
  for (auto& [ends, middle] : mesh.middles) std::fill(middle.begin() + space_dimension, middle.end(), 0);
}

bool holds_labels(const MeshArray& array) {
  return array.place == ArrayPlace::cells && array.components == 1 &&
         std::all_of(array.values.begin(), array.values.end(), [](double x) { return !(x > std::floor(x)); }) &&
         std::adjacent_find(array.values.begin(), array.values.end(), std::not_equal_to<>()) != array.values.end();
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

void MeshBuilder::add_element(FileShape shape, const std::vector<Id>& nodes, const std::vector<int>& groups,
                              NodeOrder order) {
  const int dimension = dimension_of(shape.shape);
  if (static_cast<int>(nodes.size()) < shape.corners)
    fail(cat("an element has ", nodes.size(), " nodes where it needs ", shape.corners));
  if (elements_[dimension].size() >= most_elements)
    fail(cat("it has more than ", most_elements, " cells, which is the limit"));
  const std::vector<Id> triangle = shape.shape == Shape::quadrilateral ? as_triangle(nodes) : std::vector<Id>();
  const std::vector<Id>& own = triangle.empty() ? nodes : triangle;
  if (!triangle.empty()) shape = Shape::triangle;

  Element element{shape.shape, regions_[dimension].tag_of(groups), {}};
  std::array<int, 8>& at = element.nodes;
  at.fill(-1);
  for (int c = 0; c < shape.corners; ++c) at[c] = index_of(own[c]);
  if (shape.corners == prism.corners) at = {at[0], at[1], at[2], at[2], at[3], at[4], at[5], at[5]};
  if (shape.corners == pyramid.corners) std::fill(at.begin() + 5, at.end(), at[4]);
  elements_[dimension].push_back(element);
  item_of_element_[dimension].push_back(array_item_);
  if (dimension < 3) entity_of_element_[dimension].push_back(entity_);
  if (static_cast<int>(own.size()) > shape.corners && dimension > 0) add_curvature(element, own, order);
}

void MeshBuilder::expect_elements(Shape shape, std::size_t count) {
  std::vector<Element>& elements = elements_[dimension_of(shape)];
  if (count > elements.size()) elements.reserve(std::min<std::size_t>(elements.size() + count, most_elements));
}

void MeshBuilder::add_curvature(const Element& element, const std::vector<Id>& nodes, NodeOrder order) {
  const int dimension = dimension_of(element.shape);
  std::vector<Point> points;
  for (const Id id : nodes)
    if (find_node(id) >= 0) points.push_back(node(id));  // Abaqus lets a node be left out
  try {
    if (points.size() < nodes.size() || repeats_a_corner(element) ||
        !add_middles(element, points, order, middles_[dimension]))
      has_lost_curvature_[dimension] = true;
  } catch (const InputError& error) {
    twin_lines_ = error.what();
  }
}

void MeshBuilder::add_node_set(int group, const std::string& name, const std::vector<Id>& nodes) {
  NodeSet& set = node_sets_.emplace_back(NodeSet{group, name, {}});
  for (const Id id : nodes)
    if (const int node = find_node(id); node >= 0) set.nodes.push_back(node);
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
  for (const auto& [first, repeat] : repeated_cells(mesh.cells, mesh.nodes.size())) {
    int& kept = mesh.cells[first].tag;
    int& dropped = mesh.cells[repeat].tag;
    kept = all.tag_with(kept, all.groups_of_tag[dropped]);
    dropped = -1;
  }
  std::vector<int>& items = item_of_element_[mesh.traits.dimension];
  std::size_t count = 0;
  for (std::size_t c = 0; c < items.size(); ++c) {
    if (mesh.cells[c].tag < 0) continue;
    if (count != c) mesh.cells[count] = mesh.cells[c];
    items[count++] = items[c];
  }
  mesh.cells.resize(count);
  items.resize(count);

  Regions& materials = mesh.traits.materials;
  materials.names = all.names;
  std::vector<int> own_tags(all.n_tags(), -1);
  for (Element& cell : mesh.cells) {
    if (own_tags[cell.tag] < 0) own_tags[cell.tag] = materials.tag_of(all.groups_of_tag[cell.tag]);
    cell.tag = own_tags[cell.tag];
    materials.has_untagged = materials.has_untagged || cell.tag == 0;
    (is_simplex(cell.shape) ? mesh.traits.has_simplices : mesh.traits.has_cubes) = true;
  }
}

std::vector<Element> MeshBuilder::split_mixed_solids(MeshData& mesh) {
  if (mesh.traits.dimension < 3 || !mesh.traits.has_cubes ||
      (!mesh.traits.has_simplices && std::none_of(mesh.cells.begin(), mesh.cells.end(), repeats_a_corner)))
    return {};
  const std::size_t before = mesh.cells.size();
  SolidSplit split = split_into_tetrahedra(mesh, elements_[2]);
  if (mesh.cells.size() > most_elements)
    throw InputError(cat("it has more than ", most_elements, " tetrahedra, which is the limit"));
  for (int& parent : split.parents) parent = item_of_element_[3][parent];
  item_of_element_[3] = std::move(split.parents);
  mesh.traits.notes.push_back(cat("the ", before, " solids were split into ", mesh.cells.size(), " tetrahedra",
                                  !mesh.middles.empty() || has_lost_curvature_[3] ? ", with straight edges" : ""));
  mesh.middles.clear();
  has_lost_curvature_[3] = false;
  return std::move(split.centred_cells);
}

void MeshBuilder::keep_arrays(MeshData& mesh, std::vector<Element> centred_cells) {
  if (arrays_.empty()) return;
  for (const MeshArray& array : arrays_)
    mesh.traits.arrays.push_back({array.name, array.place, array.components, holds_labels(array)});
  mesh.arrays = std::make_shared<MeshArrays>(MeshArrays{mesh, std::move(item_of_element_[mesh.traits.dimension]),
                                                        std::move(centred_cells), std::move(arrays_)});
}

void MeshBuilder::renumber_nodes(MeshData& mesh, const std::vector<int>& leaders, Rim* rim) {
  std::vector<int> numbers(mesh.nodes.size(), -1);
  if (leaders.empty())
    for (const Element& cell : mesh.cells)
      for (int c = 0; c < corners_of(cell.shape); ++c) numbers[cell.nodes[c]] = 0;
  int count = 0;
  for (int node = 0; node < static_cast<int>(numbers.size()); ++node) {
    if (leaders.empty() ? numbers[node] == 0 : leaders[node] == node) {
      mesh.nodes[count] = mesh.nodes[node];
      numbers[node] = count++;
    } else if (!leaders.empty()) {
      numbers[node] = numbers[leaders[node]];
    }
  }
  if (count == static_cast<int>(numbers.size())) return;
  mesh.nodes.resize(count);

  const auto renumber = [&](std::vector<Element>& elements) {
    std::size_t kept = 0;
    for (Element element : elements) {
      bool is_whole = true;
      for (int c = 0; c < corners_of(element.shape); ++c)
        is_whole &= (element.nodes[c] = numbers[element.nodes[c]]) >= 0;
      if (is_whole) elements[kept++] = element;
    }
    elements.resize(kept);
  };
  renumber(mesh.cells);
  for (int dimension = 0; dimension < mesh.traits.dimension; ++dimension) renumber(elements_[dimension]);
  if (rim != nullptr) renumber(rim->faces);
  if (rim != nullptr) renumber(rim->inner);
  for (NodeSet& set : node_sets_) {
    for (int& node : set.nodes) node = numbers[node];
    set.nodes.erase(std::remove(set.nodes.begin(), set.nodes.end(), -1), set.nodes.end());
  }
  for (const auto& [ends, middle] : std::exchange(mesh.middles, {}))
    mesh.middles.emplace_hint(mesh.middles.end(), std::minmax(numbers[ends.first], numbers[ends.second]), middle);
}

void MeshBuilder::check_curvature(MeshData& mesh) const {
  if (has_lost_curvature_[mesh.traits.dimension] && mesh.traits.space_dimension > 1)
    mesh.traits.notes.emplace_back(
        "cells above the second order, or that lack a node, are taken as straight; only Gmsh's keep the middles of "
        "their edges");
  if (const int folded = straighten_folded_cells(mesh); folded > 0)
    mesh.traits.notes.push_back(cat(folded, " curved cells fold over, and are taken as straight"));
}

/// A set of nodes that fills a region says nothing of seams, so it comes after them.
void MeshBuilder::find_boundary(MeshData& mesh, Seams seams) {
  const int face_dimension = mesh.traits.dimension - 1;
  Regions& regions = regions_[face_dimension];
  for (const NodeSet& set : node_sets_)
    if (!set.name.empty()) regions.names[set.group] = set.name;
  Rim rim = find_rim(mesh, elements_[face_dimension], regions, seams);
  for (const NodeSet& set : std::exchange(node_sets_, {}))
    fills_a_cell(mesh, set) ? node_sets_.push_back(set) : apply_node_set(mesh, set, true, rim, regions);
  if (seams == Seams::join) {
    std::vector<bool> free_tags(regions.n_tags());
    std::transform(regions.groups_of_tag.begin(), regions.groups_of_tag.end(), free_tags.begin(),
                   [](const std::vector<int>& groups) { return groups.empty() || groups == std::vector{0}; });
    if (const std::vector<int> leaders = join_seams(mesh, rim, free_tags); !leaders.empty())
      renumber_nodes(mesh, leaders, &rim);
  }
  for (const NodeSet& set : node_sets_) apply_node_set(mesh, set, false, rim, regions);
  set_boundaries(mesh, rim, regions_, elements_);
}

MeshData MeshBuilder::finish(Seams seams) try {
  MeshData mesh;
  MeshTraits& traits = mesh.traits;
  traits.notes = std::move(notes_);
  traits.dimension = 3;
  while (traits.dimension > 0 && elements_[traits.dimension].empty()) --traits.dimension;
  if (traits.dimension == 0)
    throw InputError("it holds no cells. In Gmsh, mesh the domain and put it into a physical group");

  if (traits.dimension == 1 && !twin_lines_.empty()) throw InputError(twin_lines_);

  complete_periodic_entities(traits.dimension - 1);
  mesh.nodes = std::move(nodes_);
  mesh.cells = std::move(elements_[traits.dimension]);
  mesh.middles = std::move(middles_[traits.dimension]);
  merge_repeated_cells(mesh);
  keep_arrays(mesh, split_mixed_solids(mesh));
  renumber_nodes(mesh, {}, nullptr);
  find_space_dimension(mesh);
  flatten(mesh, traits.space_dimension);
  if (mesh.arrays) flatten(mesh.arrays->mesh, traits.space_dimension);
  orient_cells(mesh);
  check_curvature(mesh);
  find_boundary(mesh, seams);
  traits.is_one_sided = traits.dimension == 2 && traits.space_dimension == 3 && !is_orientable(mesh);
  if (traits.dimension == 1 && traits.space_dimension > 1 && mesh.faces.empty())
    traits.notes.emplace_back(
        "the mesh is a closed curve. If you meant the area inside, mesh that and put it into a physical group");
  traits.periodic_links = fit_periodic_links(std::move(periodic_entities_), mesh);
  return mesh;
} catch (const InputError& error) {
  fail(error.what());
}

}  // namespace specfrac
