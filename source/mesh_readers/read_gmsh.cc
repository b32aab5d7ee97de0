// Reads the nodes, elements, physical groups, periodic links and data of a Gmsh mesh.

#include <algorithm>
#include <cstring>
#include <optional>
#include <utility>

#include "mesh_readers/gmsh_data.h"
#include "mesh_readers/mesh_file.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;

struct ElementType {
  FileShape shape;
  int nodes;
};

std::optional<ElementType> element_type(Id code) {
  static const std::pair<FileShape, std::map<Id, int>> nodes_of_code[] = {
      {Shape::point, {{15, 1}}},
      {Shape::line, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}}},
      {Shape::triangle, {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}}},
      {Shape::quadrilateral, {{3, 4}, {16, 8}, {10, 9}, {39, 12}, {36, 16}, {40, 16}, {37, 25}, {38, 36}}},
      {Shape::tetrahedron, {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}}},
      {Shape::hexahedron, {{5, 8}, {17, 20}, {12, 27}, {92, 64}, {93, 125}}},
      {prism, {{6, 6}, {18, 15}, {13, 18}, {90, 40}, {91, 75}}},
      {pyramid, {{7, 5}, {19, 13}, {14, 14}, {118, 30}, {119, 55}}}};
  for (const auto& [shape, nodes] : nodes_of_code)
    if (nodes.count(code) > 0) return ElementType{shape, nodes.at(code)};
  return std::nullopt;
}

/// The formats 2.2, 4.0 and 4.1, ASCII and binary.
class GmshReader {
 public:
  GmshReader(Scanner& scanner, MeshBuilder& builder) : in_(scanner), builder_(builder), data_(builder) {
    data_.keeps_corners = scanner.holds("$ElementNodeData");
  }

  void read() {
    while (!in_.at_end()) {
      const std::string section = in_.line();
      if (section[0] != '$') in_.fail(cat("expected a section such as $Nodes, found '", excerpt(section), "'"));
      const std::string end = "$End" + section.substr(1);
      if (!read_section(section))
        in_.skip_past(end);
      else if (in_.word() != end)
        in_.fail(cat("expected ", end, ": the section holds more than it announces"));
    }
    data_.finish();
  }

 private:
  bool read_section(const std::string& section) {
    if (section == "$MeshFormat") {
      read_format();
    } else if (version_ == 0 && section != "$Comments") {
      in_.fail("the file must begin with $MeshFormat; save it in format 2.2 or 4.1");
    } else if (section == "$PhysicalNames") {
      read_names();
    } else if (section == "$Entities" || section == "$PartitionedEntities") {
      read_entities(section == "$PartitionedEntities");
    } else if (section == "$Nodes" || section == "$ParametricNodes") {
      version_ == 2 ? read_nodes_2(section == "$ParametricNodes") : read_nodes_4();
    } else if (section == "$Elements") {
      version_ == 2 ? read_elements_2() : read_elements_4();
    } else if (section == "$Periodic") {
      read_periodic();
    } else if (section == "$NodeData" || section == "$ElementData" || section == "$ElementNodeData") {
      read_data(section == "$NodeData"      ? ArrayPlace::nodes
                : section == "$ElementData" ? ArrayPlace::cells
                                            : ArrayPlace::corners);
    } else {
      return false;
    }
    return true;
  }

  template <typename T>
  T raw() {
    T value{};
    in_.raw(&value, sizeof value, is_reversed_);
    return value;
  }
  int integer() {
    const Id value = is_binary_ ? raw<std::int32_t>() : in_.integer();
    if (std::abs(value) > INT32_MAX) in_.fail(cat("the tag ", value, " is too large"));
    return static_cast<int>(value);
  }
  Id size() { return !is_binary_ ? in_.integer() : version_ == 4 && has_long_sizes_ ? raw<Id>() : raw<std::int32_t>(); }
  /// That of a node or an element.
  Id tag() { return is_binary_ && is_early_ ? raw<std::int32_t>() : size(); }
  std::size_t count() { return in_.checked_count(size()); }
  double real() { return is_binary_ ? raw<double>() : in_.real(); }
  Point point() { return {real(), real(), real()}; }
  int dimension() {
    const int value = integer();
    if (value < 0 || value > 3) in_.fail(cat("there is no dimension ", value));
    return value;
  }
  /// A count on a line of its own, which is text even in binary files.
  std::size_t count_line() {
    const std::size_t value = in_.count();
    in_.line();
    return value;
  }
  template <typename Read>
  static void repeat(std::size_t times, const Read& read_one) {
    for (std::size_t i = 0; i < times; ++i) read_one();
  }

  void read_format() {
    const double version = in_.real();
    if (!(version >= 2 && version < 3) && version != 4.1 && version != 4)
      in_.fail(cat("Gmsh format ", version, " is not supported; save the mesh with -format msh41 or -format msh22"));
    version_ = static_cast<int>(version);
    is_early_ = version == 4;
    is_binary_ = in_.integer() == 1;
    has_long_sizes_ = in_.integer() == 8;
    in_.line();
    if (is_binary_) is_reversed_ = raw<std::int32_t>() != 1;
  }

  void read_names() {
    const bool was_binary = std::exchange(is_binary_, false);
    repeat(count(), [&] {
      const int of_dimension = dimension();
      const int id = integer();
      builder_.name_group(of_dimension, id, decode_text(unquote(in_.line())));
    });
    is_binary_ = was_binary;
  }

  void read_entities(bool are_partitioned) {
    if (are_partitioned) {
      size();
      repeat(2 * count(), [&] { integer(); });  // ghost entities
    }
    const std::array<std::size_t, 4> counts{count(), count(), count(), count()};
    for (int d = 0; d < 4; ++d) {
      repeat(counts[d], [&] {
        std::vector<int>& groups = groups_of_entity_[{d, integer()}];
        const int parent_dimension = are_partitioned ? integer() : d;
        if (are_partitioned) {
          integer();
          repeat(count(), [&] { integer(); });
        }
        repeat(d == 0 && !is_early_ ? 3 : 6,
               [&] { is_binary_ ? void(real()) : void(in_.word()); });  // the box, which may overflow
        repeat(count(), [&] { groups.push_back(std::abs(integer())); });
        if (parent_dimension != d) groups.clear();
        if (d > 0) repeat(count(), [&] { integer(); });
      });
    }
  }

  void read_nodes_2(bool are_parametric) {
    repeat(count_line(), [&] {
      const Id id = size();
      builder_.add_node(id, point());
      if (!are_parametric) return;
      const int parameters = dimension() % 3;
      integer();
      repeat(parameters, [&] { real(); });
    });
  }

  /// The dimension and the tag of a block's entity.
  std::pair<int, int> read_entity() {
    if (!is_early_) return {dimension(), integer()};
    const int own = integer();
    return {dimension(), own};
  }

  void read_nodes_4() {
    const std::size_t blocks = count();
    repeat(is_early_ ? 1 : 3, [&] { size(); });
    repeat(blocks, [&] {
      const int of_dimension = read_entity().first;
      const int parameters = integer() != 0 ? of_dimension : 0;
      std::vector<Id> ids(count());
      if (!is_early_) std::generate(ids.begin(), ids.end(), [&] { return size(); });
      for (Id id : ids) {
        if (is_early_) id = tag();
        builder_.add_node(id, point());
        repeat(parameters, [&] { real(); });
      }
    });
  }

  ElementType read_type() {
    const int code = integer();
    const auto type = element_type(code);
    if (!type) in_.fail(cat("Gmsh's element type ", code, " ", unsupported_cell));
    return *type;
  }

  void read_element(Id own, const ElementType& type, const std::vector<int>& groups) {
    nodes_.resize(type.nodes);
    for (Id& node : nodes_) node = tag();
    data_.start_element(own, nodes_, type.shape.corners);
    builder_.add_element(type.shape, nodes_, groups, NodeOrder::gmsh);
  }

  void read_elements_2() {
    const auto read_tagged = [&](Id own, const ElementType& type, std::size_t tags) {
      const int physical = tags > 0 ? std::abs(integer()) : 0;
      builder_.start_entity(tags > 1 ? integer() : 0);
      if (tags > 2) repeat(tags - 2, [&] { integer(); });
      read_element(own, type, physical != 0 ? std::vector<int>{physical} : std::vector<int>{});
    };
    for (std::size_t left = count_line(); left > 0;) {
      const Id own = is_binary_ ? 0 : size();
      const ElementType type = read_type();
      const std::size_t block = is_binary_ ? count() : 1;
      const std::size_t tags = count();
      if (block > left) in_.fail("$Elements holds more than it announces");
      repeat(block, [&] { read_tagged(is_binary_ ? size() : own, type, tags); });
      left -= block;
    }
  }

  void read_elements_4() {
    const std::size_t blocks = count();
    repeat(is_early_ ? 1 : 3, [&] { size(); });
    repeat(blocks, [&] {
      const std::pair<int, int> entity = read_entity();
      const std::vector<int>& groups = groups_of_entity_[entity];
      builder_.start_entity(entity.second);
      const ElementType type = read_type();
      const std::size_t elements = count();
      builder_.expect_elements(type.shape.shape, elements);
      repeat(elements, [&] { read_element(tag(), type, groups); });
    });
  }

  void read_periodic() {
    if (is_binary_ && is_early_) {  // its writers disagree on the layout
      in_.skip_past("\n$EndPeriodic");
      in_.move_to(in_.position() - std::strlen("$EndPeriodic"));
      return builder_.add_note("the $Periodic section of a binary file of format 4.0 is not read; save it as 4.1");
    }
    const bool counts_affine = version_ == 4 && !is_early_;
    const bool was_binary = std::exchange(is_binary_, is_binary_ && counts_affine);
    repeat(count(), [&] {
      PeriodicPairs entity;
      entity.dimension = dimension();
      entity.image_tag = integer();
      entity.source_tag = integer();
      std::array<double, 16> affine{};
      const std::size_t values = counts_affine ? count() : !in_.at_end() && in_.peek() == 'A' ? affine.size() : 0;
      const bool has_affine = values > 0;
      if (has_affine && values != affine.size()) in_.fail("a periodic link needs 0 or 16 affine values");
      if (has_affine && !counts_affine) in_.word();  // "Affine"
      if (has_affine) std::generate(affine.begin(), affine.end(), [&] { return real(); });
      if (has_affine) entity.stored.emplace();
      for (std::size_t d = 0; has_affine && d < 3; ++d) {
        entity.stored->rows[d] = {affine[4 * d], affine[4 * d + 1], affine[4 * d + 2]};
        entity.stored->offset[d] = affine[4 * d + 3];
      }
      const std::size_t pairs = count();
      repeat(pairs, [&] {  // Gmsh also lists those of entities that it does not save
        const Id image = size();
        const Id source = size();
        if (builder_.find_node(image) >= 0 && builder_.find_node(source) >= 0)
          entity.nodes.emplace_back(builder_.node(source), builder_.node(image));
      });
      if (entity.nodes.size() == pairs) builder_.add_periodic_pairs(std::move(entity));
    });
    is_binary_ = was_binary;
  }

  /// Its tags are text even in a binary file: names, times, and then the step, the components and the count.
  void read_data(ArrayPlace place) {
    std::vector<std::string> names;
    repeat(count_line(), [&] { names.push_back(decode_text(unquote(in_.line()))); });
    repeat(in_.count(), [&] { in_.word(); });
    std::vector<Id> sizes;
    repeat(in_.count(), [&] { sizes.push_back(in_.integer()); });
    in_.line();
    if (sizes.size() < 3 || sizes[1] < 1 || sizes[1] > 81)
      in_.fail("a data section needs 1 to 81 components and a count");
    data_.start_section(names.empty() ? "" : names[0], place, static_cast<int>(sizes[1]));
    std::vector<double> values;
    repeat(in_.checked_count(sizes[2]), [&] {
      const Id own = is_binary_ ? integer() : in_.integer();
      values.resize(in_.checked_count(sizes[1] * (place == ArrayPlace::corners ? integer() : 1)));
      for (double& value : values) value = is_binary_ ? raw<double>() : in_.real_or_nan();
      data_.set(own, values);
    });
  }

  Scanner& in_;
  MeshBuilder& builder_;
  GmshData data_;
  int version_ = 0;
  bool is_early_ = false;  ///< format 4.0
  bool is_binary_ = false;
  bool is_reversed_ = false;
  bool has_long_sizes_ = true;
  std::map<std::pair<int, int>, std::vector<int>> groups_of_entity_;
  std::vector<Id> nodes_;
};

}  // namespace

void read_gmsh(Scanner& scanner, MeshBuilder& builder) { GmshReader(scanner, builder).read(); }

}  // namespace specfrac
