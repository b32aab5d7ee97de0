// The faces of each shape, the search for groups by name or id, and parts of a mesh.

#include "geometry/mesh_data.h"

#include <algorithm>
#include <set>

namespace specfrac {

const std::vector<std::vector<int>>& faces_of(Shape shape) {
  static const std::vector<std::vector<int>> table[] = {
      {},
      {{0}, {1}},
      {{0, 1}, {1, 2}, {2, 0}},
      {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
      {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}},
      {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}};
  return table[static_cast<int>(shape)];
}

int Regions::tag_of(std::vector<int> groups) {
  std::sort(groups.begin(), groups.end());
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  const auto found = std::find(groups_of_tag.rbegin(), groups_of_tag.rend(), groups);
  if (found != groups_of_tag.rend()) return static_cast<int>(groups_of_tag.rend() - found) - 1;
  groups_of_tag.push_back(std::move(groups));
  return n_tags() - 1;
}

int Regions::tag_with(int tag, std::vector<int> groups) {
  groups.insert(groups.end(), groups_of_tag[tag].begin(), groups_of_tag[tag].end());
  return tag_of(std::move(groups));
}

std::vector<int> Regions::find(const std::string& where) const {
  const auto tags_with = [&](const auto& matches) {
    std::vector<int> tags;
    for (int tag = 0; tag < n_tags(); ++tag)
      if (std::any_of(groups_of_tag[tag].begin(), groups_of_tag[tag].end(), matches)) tags.push_back(tag);
    return tags;
  };
  const auto name_of = [&](int id) { return names.count(id) > 0 ? names.at(id) : cat(id); };
  std::vector<int> tags = tags_with([&](int id) { return name_of(id) == where; });
  if (tags.empty())
    tags = tags_with([&](int id) { return canonical(name_of(id)) == canonical(where) || cat(id) == where; });
  if (tags.empty() && has_untagged && (where == "0" || canonical(where) == "untagged")) tags = {0};
  return tags;
}

std::string Regions::describe() const {
  const auto listed = [&](bool inner) {
    std::set<int> ids;
    for (int tag = 0; tag < n_tags(); ++tag)
      if (is_inner(tag) == inner) ids.insert(groups_of_tag[tag].begin(), groups_of_tag[tag].end());
    std::vector<std::string> parts;
    parts.reserve(ids.size() + 1);
    for (const int id : ids)
      parts.push_back(names.count(id) == 0 ? cat(id)
                      : id < 0             ? excerpt(names.at(id))
                                           : cat(id, " (", excerpt(names.at(id)), ")"));
    if (has_untagged && !inner) parts.emplace_back("untagged");
    return parts.empty() ? "none" : join(parts);
  };
  return listed(false) + (n_inner_tags > 0 ? "; inside: " + listed(true) : "");
}

CornerSet corner_set(const Element& element, const std::vector<int>& corners) {
  CornerSet set{-1, -1, -1, -1};
  for (std::size_t c = 0; c < corners.size(); ++c) set[c] = element.nodes[corners[c]];
  std::sort(set.begin(), set.end());
  return set;
}

CornerSet corner_set(const Element& face) {
  static const std::vector<int> first_corners[] = {{0}, {0, 1}, {0, 1, 2}, {0, 1, 2, 3}};
  return corner_set(face, first_corners[corners_of(face.shape) - 1]);
}

Element face_of(const Element& element, int face, int tag) {
  const std::vector<int>& corners = faces_of(element.shape)[face];
  Element result{static_cast<Shape>(corners.size() - 1), tag, {}};
  for (std::size_t k = 0; k < corners.size(); ++k) result.nodes[k] = element.nodes[corners[k]];
  return result;
}

MeshData with_elements(const MeshData& mesh, std::vector<Element> elements) {
  MeshData part;
  std::vector<int> numbers(elements.empty() ? 0 : mesh.nodes.size(), -1);
  for (Element& element : elements) {
    const Element old = element;
    for (int c = 0; c < corners_of(old.shape); ++c) {
      int& number = numbers[old.nodes[c]];
      if (number < 0) {
        number = static_cast<int>(part.nodes.size());
        part.nodes.push_back(mesh.nodes[old.nodes[c]]);
      }
      element.nodes[c] = number;
      for (int k = 0; k < c && !mesh.middles.empty(); ++k)
        if (const auto middle = mesh.middles.find(std::minmax(old.nodes[k], old.nodes[c]));
            middle != mesh.middles.end())
          part.middles[std::minmax(element.nodes[k], number)] = middle->second;
    }
  }
  part.cells = std::move(elements);
  return part;
}

}  // namespace specfrac
