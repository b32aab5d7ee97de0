// Turns node sets into elements, and gathers the groups of all dimensions into one list of boundaries.

#include "mesh_repair/inner_parts.h"

#include <algorithm>
#include <climits>
#include <set>

namespace specfrac {
namespace {

std::vector<bool> members_of(const MeshData& mesh, const NodeSet& set) {
  std::vector<bool> is_member(mesh.nodes.size(), false);
  for (const int node : set.nodes) is_member[node] = true;
  return is_member;
}

int corners_among(const Element& element, const std::vector<bool>& is_marked) {
  return static_cast<int>(std::count_if(element.nodes.begin(), element.nodes.begin() + corners_of(element.shape),
                                        [&](int node) { return is_marked[node]; }));
}

bool lies_within(const Element& element, const std::vector<bool>& is_marked) {
  return is_marked[element.nodes[0]] && corners_among(element, is_marked) == corners_of(element.shape);
}

/// Gmsh numbers the groups of each dimension apart. An id that is taken gives way to a name.
std::map<int, int> lesser_ids(const Regions& own, int dimension, std::set<int>& taken, Regions& boundaries) {
  std::map<int, int> ids;
  for (const std::vector<int>& groups : own.groups_of_tag) {
    for (const int group : groups) {
      if (group == 0 || ids.count(group) > 0) continue;
      const auto name = own.names.find(group);
      const bool is_named = name != own.names.end();
      const bool is_same = is_named && boundaries.names.count(group) > 0 && boundaries.names[group] == name->second;
      const bool keeps_id = is_same || taken.count(group) == 0;
      const int id = ids[group] = keeps_id ? group : INT_MIN + static_cast<int>(taken.size());
      taken.insert(id);
      if (is_named || !keeps_id)
        boundaries.names[id] = is_named ? name->second : cat(dimension == 0 ? "point " : "curve ", group);
      else
        boundaries.names.erase(id);
    }
  }
  return ids;
}

}  // namespace

bool fills_a_cell(const MeshData& mesh, const NodeSet& set) {
  const std::vector<bool> is_member = members_of(mesh, set);
  return std::any_of(mesh.cells.begin(), mesh.cells.end(),
                     [&](const Element& cell) { return lies_within(cell, is_member); });
}

void apply_node_set(const MeshData& mesh, const NodeSet& set, bool reaches_inside, Rim& rim, Regions& regions) {
  const std::vector<bool> is_member = members_of(mesh, set);
  std::vector<bool> is_left = is_member;
  const auto cover = [&](const Element& element) {
    for (int c = 0; c < corners_of(element.shape); ++c) is_left[element.nodes[c]] = false;
  };
  for (Element& face : rim.faces) {
    if (!lies_within(face, is_member)) continue;
    face.tag = regions.tag_with(face.tag, {set.group});
    cover(face);
  }
  if (!reaches_inside || std::none_of(set.nodes.begin(), set.nodes.end(), [&](int node) { return is_left[node]; }))
    return;

  const int tag = regions.tag_of({set.group});
  std::vector<Element> parts;
  std::copy_if(mesh.cells.begin(), mesh.cells.end(), std::back_inserter(parts),
               [&](const Element& cell) { return corners_among(cell, is_left) > 0; });
  for (int dimension = mesh.traits.dimension - 1; dimension >= 0; --dimension) {
    std::map<CornerSet, Element> faces;
    for (const Element& part : parts)
      for (int f = 0; f < static_cast<int>(faces_of(part.shape).size()); ++f)
        if (const Element face = face_of(part, f, tag); corners_among(face, is_left) > 0)
          faces.emplace(corner_set(face), face);
    parts.clear();
    for (const auto& [corners, face] : faces) {
      (lies_within(face, is_member) ? rim.inner : parts).push_back(face);
      if (lies_within(face, is_member)) cover(face);
    }
  }
}

void set_boundaries(MeshData& mesh, const Rim& rim, const std::array<Regions, 4>& regions,
                    const std::array<std::vector<Element>, 4>& lesser) {
  const int face_dimension = mesh.traits.dimension - 1;
  const Regions& of_faces = regions[face_dimension];
  Regions& boundaries = mesh.traits.boundaries;
  boundaries.names = of_faces.names;
  mesh.faces = rim.faces;
  for (Element& face : mesh.faces) {
    face.tag = boundaries.tag_of(of_faces.groups_of_tag[face.tag]);
    boundaries.has_untagged = boundaries.has_untagged || face.tag == 0;
  }

  // Group 0 is what many programs write for all faces that have none.
  Regions inner;
  std::vector<Element> parts;
  const auto add = [&](Element part, std::vector<int> groups) {
    groups.erase(std::remove(groups.begin(), groups.end(), 0), groups.end());
    part.tag = inner.tag_of(std::move(groups));
    if (part.tag > 0) parts.push_back(part);
  };
  for (const Element& face : rim.inner) add(face, of_faces.groups_of_tag[face.tag]);
  std::set<int> taken;
  for (const std::vector<int>& groups : of_faces.groups_of_tag) taken.insert(groups.begin(), groups.end());
  for (int dimension = face_dimension - 1; dimension >= 0; --dimension) {
    std::map<int, int> ids = lesser_ids(regions[dimension], dimension, taken, boundaries);
    for (const Element& part : lesser[dimension]) {
      std::vector<int> groups = regions[dimension].groups_of_tag[part.tag];
      for (int& group : groups) group = ids[group];
      add(part, std::move(groups));
    }
  }
  for (Element& part : parts) part.tag += boundaries.n_tags() - 1;
  boundaries.groups_of_tag.insert(boundaries.groups_of_tag.end(), inner.groups_of_tag.begin() + 1,
                                  inner.groups_of_tag.end());
  boundaries.n_inner_tags = inner.n_tags() - 1;
  MeshData own = with_elements(mesh, parts);
  mesh.traits.inner_parts = {std::move(own.nodes), std::move(own.cells), std::move(own.middles)};
}

}  // namespace specfrac
