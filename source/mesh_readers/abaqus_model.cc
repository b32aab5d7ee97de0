// The table of Abaqus' element types, and the faces that its surfaces and node sets stand for.

#include "mesh_readers/abaqus_model.h"

#include <algorithm>

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;

/// The names without the letters for integration, hybrid forms and further fields, which change no node.
std::map<std::string, AbaqusType> type_table() {
  std::map<std::string, AbaqusType> table;
  const auto add = [&](const std::string& names, const AbaqusType& type) {
    for (const std::string& name : split(names, ' ')) table[name] = type;
  };
  const auto add_family = [&](const std::string& stems, const std::map<std::size_t, FileShape>& shapes, bool is_ring) {
    for (const std::string& stem : split(stems, ' '))
      for (const auto& [nodes, shape] : shapes) table[cat(stem, nodes)] = {shape, nodes, is_ring};
  };
  const std::map<std::size_t, FileShape> lines{{2, Shape::line}, {3, Shape::line}};
  const std::map<std::size_t, FileShape> sheets{{3, Shape::triangle},
                                                {6, Shape::triangle},
                                                {4, Shape::quadrilateral},
                                                {8, Shape::quadrilateral},
                                                {9, Shape::quadrilateral}};
  const std::map<std::size_t, FileShape> solids{
      {4, Shape::tetrahedron}, {10, Shape::tetrahedron}, {5, pyramid},           {13, pyramid}, {6, prism}, {15, prism},
      {8, Shape::hexahedron},  {20, Shape::hexahedron},  {27, Shape::hexahedron}};
  add_family("t2d t3d dc1d dcc1d ac1d r2d rb2d rb3d asi2d f2d", lines, false);
  add_family("cps cpe cpeg dc2d dcc2d ac2d emc2d coh2d gkps gkpe s ds m3d sfm3d r3d asi3d warp2d", sheets, false);
  add_family("c3d dc3d dcc3d ac3d emc3d fc3d ec3d q3d coh3d gk3d sc css", solids, false);
  add_family("cax cgax dcax dccax acax cohax gkax caxa", sheets, true);
  add("sax1 sax2 dsax1 dsax2 max1 max2 mgax1 mgax2 rax2 dccax2 sfmax1 sfmax2 asiax2 asiax3", {Shape::line, 0, true});
  add("b21 b23 b31 b33 pipe21 pipe31 elbow31 frame2d frame3d", {Shape::line, 2});
  add("b22 b32 pipe22 pipe32 elbow32", {Shape::line, 3});
  add("stri3", {Shape::triangle, 3});
  add("stri65", {Shape::triangle, 6});
  add("mass rotaryi heatcap spring1 spring2 springa dashpot1 dashpot2 dashpota gapuni gapcyl gapspher gapunit dgap",
      {std::nullopt, 0});
  return table;
}

/// S1, S2 and so on. For all but prisms and pyramids, those are the faces of faces_of().
const std::vector<std::vector<int>>& sides_of(const FileShape& shape) {
  static const std::vector<std::vector<int>> of_prism{{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}};
  static const std::vector<std::vector<int>> of_pyramid{{0, 1, 2, 3}, {0, 4, 1}, {1, 4, 2}, {2, 4, 3}, {3, 4, 0}};
  return shape.corners == prism.corners     ? of_prism
         : shape.corners == pyramid.corners ? of_pyramid
                                            : faces_of(shape.shape);
}

void add_side(const AbaqusModel::Cell& cell, const AbaqusModel::Side& side, MeshBuilder& builder) {
  if (!cell.shape || side.name.empty() || std::isdigit(static_cast<unsigned char>(side.name.back())) == 0) return;
  const auto& sides = sides_of(*cell.shape);
  const auto index = static_cast<std::size_t>(side.name.back() - '1');
  if (index >= sides.size())
    builder.fail(cat("a *Surface names the side ", excerpt(side.name), ", which its element lacks"));
  std::vector<Id> nodes;
  for (const int corner : sides[index])
    if (std::count(nodes.begin(), nodes.end(), cell.nodes[corner]) == 0) nodes.push_back(cell.nodes[corner]);
  builder.add_element(static_cast<Shape>(nodes.size() - 1), nodes, {side.group});
}

/// Gmsh and Abaqus/CAE list the nodes of an element set once more, under its name.
bool repeats_element_set(const AbaqusModel& model, const std::string& name, const std::set<Id>& nodes) {
  const auto set = model.element_sets.find(name);
  if (set == model.element_sets.end()) return false;
  return std::all_of(set->second.begin(), set->second.end(), [&](Id element) {
    const auto cell = model.cells.find(element);
    return cell == model.cells.end() || std::all_of(cell->second.nodes.begin(), cell->second.nodes.end(),
                                                    [&](Id node) { return nodes.count(node) > 0; });
  });
}

}  // namespace

std::optional<AbaqusType> abaqus_type(const std::string& name) {
  static const std::map<std::string, AbaqusType> table = type_table();
  for (std::string stem = name; !stem.empty(); stem.pop_back()) {
    if (const auto found = table.find(stem); found != table.end()) return found->second;
    const bool is_thin_shell = stem.size() > 2 && stem.substr(stem.size() - 2) == "r5";
    if (std::isalpha(static_cast<unsigned char>(stem.back())) == 0 && !is_thin_shell) break;
  }
  return std::nullopt;
}

int AbaqusModel::group(const std::string& name) {
  const auto [entry, is_new] = groups.try_emplace(lower(name), groups.size() + 1);
  if (is_new) names[entry->second] = name;
  return entry->second;
}

void AbaqusModel::add_to(MeshBuilder& builder) {
  for (const auto& [id, cell] : cells)
    if (cell.shape) builder.add_element(*cell.shape, cell.nodes, cell.groups, NodeOrder::abaqus);
  for (const Side& side : sides) add_side(cells.at(side.element), side, builder);
  for (const auto& [name, set] : node_sets)
    if (hidden_node_sets.count(name) == 0 && !repeats_element_set(*this, name, set))
      builder.add_node_set(group(name), "", {set.begin(), set.end()});
  for (const auto& [id, name] : names)
    for (int dimension = 0; dimension <= 3; ++dimension) builder.name_group(dimension, id, name);
}

}  // namespace specfrac
