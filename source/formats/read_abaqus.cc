// Reads the nodes, elements, sets and surfaces of an Abaqus input file.

#include <algorithm>
#include <set>

#include "formats/mesh_file.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;
using Fields = std::vector<std::string>;

/// A flat Abaqus input file, or one with a single part. Element sets, surfaces and node sets become named groups.
class AbaqusReader {
 public:
  AbaqusReader(Scanner& scanner, MeshBuilder& builder) : in_(scanner), builder_(builder) {}

  void read() {
    while (!in_.at_end()) {
      const std::string line = in_.line();
      if (line.compare(0, 2, "**") == 0) continue;
      Fields fields = split(line, ',');
      if (line[0] == '*') {
        start_block(fields);
        continue;
      }
      // An element with many nodes continues on the next line.
      while (keyword_ == "*element" && fields.back().empty() && fields.size() <= nodes_per_element_ + 1 &&
             !in_.at_end()) {
        fields.pop_back();
        for (std::string& field : split(in_.line(), ',')) fields.push_back(std::move(field));
      }
      fields.erase(std::remove(fields.begin(), fields.end(), ""), fields.end());
      if (!fields.empty()) read_data(fields);
    }
    for (const auto& [id, element] : elements_)
      builder_.add_element(element.shape, element.nodes, element.groups, NodeOrder::abaqus);
    for (const auto& [name, nodes] : node_sets_) add_faces_within(name, nodes);
  }

 private:
  struct Entry {
    Shape shape;
    std::vector<Id> nodes;
    std::vector<int> groups;
  };

  double real(const std::string& field) const {
    const auto value = parse_decimal(field);
    if (!value) in_.fail(cat("expected a number, found '", excerpt(field), "'"));
    return *value;
  }
  Id id(const std::string& field) const {
    const double value = real(field);
    if (value < 0 || value > 1e15 || value != std::floor(value)) in_.fail(cat("expected an index, found ", value));
    return static_cast<Id>(value);
  }
  Entry& element(Id number) {
    if (elements_.count(number) == 0) in_.fail(cat("element ", number, " is used but not defined"));
    return elements_[number];
  }
  int group(const std::string& name) {
    const auto [entry, is_new] = groups_.try_emplace(lower(name), groups_.size() + 1);
    for (int dimension = 0; is_new && dimension <= 3; ++dimension) builder_.name_group(dimension, entry->second, name);
    return entry->second;
  }

  void start_block(const Fields& fields) {
    keyword_ = canonical(fields[0]);
    options_.clear();
    for (const std::string& field : fields) {
      const auto equals = std::min(field.find('='), field.size());
      options_[canonical(field.substr(0, equals))] = unquote(trim(field.substr(std::min(equals + 1, field.size()))));
    }
    if (keyword_ == "*include" || options_.count("input") > 0)
      in_.fail("other files are not read; write the mesh into this one");
    if (keyword_ == "*instance" && ++instances_ > 1)
      in_.fail("only one instance is supported; export a flat input file");
    if (keyword_ == "*element") read_element_type(lower(options_["type"]));
  }

  /// Names such as C3D10H, DC2D4, CPS4R, T3D2 and S3 end in the number of nodes, apart from letters.
  void read_element_type(const std::string& type) {
    const auto last = type.find_last_of("0123456789");
    const auto first = type.find_last_not_of("0123456789", last) + 1;
    if (last == std::string::npos || last - first > 1)
      in_.fail(cat("the element type '", excerpt(type), "' ", unsupported_cell));
    std::size_t nodes = std::stoi(type.substr(first, last - first + 1));
    if (type[0] == 'b') nodes = nodes % 10 == 2 ? 3 : 2;  // beams end in their order
    const std::map<std::size_t, Shape> solids{{4, Shape::tetrahedron},
                                              {10, Shape::tetrahedron},
                                              {8, Shape::hexahedron},
                                              {20, Shape::hexahedron},
                                              {27, Shape::hexahedron}};
    const std::map<std::size_t, Shape> lines{{2, Shape::line}, {3, Shape::line}};
    const std::map<std::size_t, Shape> sheets{{3, Shape::triangle},      {6, Shape::triangle},
                                              {4, Shape::quadrilateral}, {8, Shape::quadrilateral},
                                              {9, Shape::quadrilateral}, {2, Shape::line}};
    const bool is_line = type[0] == 't' || type[0] == 'b' || type.find("1d") != std::string::npos;
    const auto& shapes = type.find("c3d") != std::string::npos ? solids : is_line ? lines : sheets;
    if (shapes.count(nodes) == 0) in_.fail(cat("the element type '", excerpt(type), "' ", unsupported_cell));
    shape_ = shapes.at(nodes);
    nodes_per_element_ = nodes;
  }

  void read_data(const Fields& fields) {
    if (keyword_ == "*node") {
      if (fields.size() < 2) in_.fail("a node has no coordinates");
      Point point{};
      for (std::size_t d = 0; d < 3 && d + 1 < fields.size(); ++d) point[d] = real(fields[d + 1]);
      builder_.add_node(id(fields[0]), point);
      ++nodes_;
    } else if (keyword_ == "*element") {
      if (fields.size() != nodes_per_element_ + 1) in_.fail(cat("this element needs ", nodes_per_element_, " nodes"));
      Entry entry{shape_, {}, {}};
      std::transform(fields.begin() + 1, fields.end(), std::back_inserter(entry.nodes),
                     [&](const auto& f) { return id(f); });
      if (!elements_.emplace(id(fields[0]), std::move(entry)).second)
        in_.fail("element " + fields[0] + " is defined twice");
      if (options_.count("elset") > 0) add_to_set({id(fields[0])});
    } else if (keyword_ == "*elset") {
      add_to_set(members(fields, element_sets_));
    } else if (keyword_ == "*nset" && options_.count("internal") == 0) {
      for (const Id node : members(fields, node_sets_)) node_sets_[lower(options_["nset"])].insert(node);
    } else if (keyword_ == "*surface" && fields.size() == 2 && lower(options_["type"]) != "node") {
      for (const Id number : members({fields[0]}, element_sets_)) add_face(element(number), lower(fields[1]));
    } else if (keyword_ == "*instance") {
      in_.fail("a moved instance is not supported; export a flat input file");
    }
  }

  std::vector<Id> members(const Fields& fields, const std::map<std::string, std::set<Id>>& sets) const {
    std::vector<Id> ids;
    if (options_.count("generate") > 0 && fields.size() >= 2) {
      const Id step = fields.size() > 2 ? std::max<Id>(id(fields[2]), 1) : 1;
      for (Id number = id(fields[0]), last = id(fields[1]); number <= last; number += step) {
        if (ids.size() > elements_.size() + nodes_) in_.fail("this range is larger than the mesh");
        ids.push_back(number);
      }
      return ids;
    }
    for (const std::string& field : fields) {
      const std::string name = lower(unquote(field));
      const auto set = sets.find(sets.count(name) > 0 ? name : name.substr(name.rfind('.') + 1));
      if (set != sets.end())
        ids.insert(ids.end(), set->second.begin(), set->second.end());
      else
        ids.push_back(id(name.substr(name.rfind('.') + 1)));
    }
    return ids;
  }

  void add_to_set(const std::vector<Id>& numbers) {
    const std::string& name = options_["elset"];
    const bool only_serves_a_surface =
        options_.count("internal") > 0 && lower(name).find("picked") == std::string::npos;
    for (const Id number : numbers) {
      element_sets_[lower(name)].insert(number);
      if (!only_serves_a_surface) element(number).groups.push_back(group(name));
    }
  }

  static std::vector<Id> nodes_of_face(const Entry& cell, const std::vector<int>& corners) {
    std::vector<Id> nodes(corners.size());
    std::transform(corners.begin(), corners.end(), nodes.begin(), [&](int corner) { return cell.nodes[corner]; });
    return nodes;
  }

  /// Abaqus numbers the faces S1, S2, ... in the order of faces_of().
  void add_face(const Entry& cell, const std::string& side) {
    const auto& faces = faces_of(cell.shape);
    if (side.size() != 2 || side[1] < '1' || static_cast<std::size_t>(side[1] - '1') >= faces.size()) return;
    const std::vector<Id> nodes = nodes_of_face(cell, faces[side[1] - '1']);
    builder_.add_element(static_cast<Shape>(nodes.size() - 1), nodes, {group(options_["name"])});
  }

  /// A node set names the faces between its nodes, unless an element set of that name already says what is meant.
  void add_faces_within(const std::string& name, const std::set<Id>& set) {
    if (element_sets_.count(name) > 0) return;
    for (const auto& [number, cell] : elements_) {
      for (const auto& corners : faces_of(cell.shape)) {
        const std::vector<Id> nodes = nodes_of_face(cell, corners);
        if (std::all_of(nodes.begin(), nodes.end(), [&](Id node) { return set.count(node) > 0; }))
          builder_.add_element(static_cast<Shape>(nodes.size() - 1), nodes, {group(name)});
      }
    }
  }

  Scanner& in_;
  MeshBuilder& builder_;
  std::string keyword_;
  std::map<std::string, std::string> options_;
  Shape shape_ = Shape::point;
  std::size_t nodes_per_element_ = 0;
  std::size_t nodes_ = 0;
  int instances_ = 0;
  std::map<Id, Entry> elements_;
  std::map<std::string, std::set<Id>> element_sets_;
  std::map<std::string, std::set<Id>> node_sets_;
  std::map<std::string, int> groups_;
};

}  // namespace

void read_abaqus(Scanner& scanner, MeshBuilder& builder) { AbaqusReader(scanner, builder).read(); }

}  // namespace specfrac
