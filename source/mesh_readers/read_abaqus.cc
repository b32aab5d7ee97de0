// Reads the nodes, elements, sets and surfaces of an Abaqus input file, and places each instance of its parts.

#include <algorithm>

#include "mesh_readers/abaqus_blocks.h"
#include "mesh_readers/abaqus_model.h"
#include "mesh_readers/mesh_file.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;
using Fields = std::vector<std::string>;
using Sets = std::map<std::string, std::set<Id>>;
using Blocks = std::vector<AbaqusBlock>::const_iterator;

/// The numbers of an instance start at a multiple of this.
constexpr Id instance_stride = 10'000'000'000;

/// x ↦ origin + Σ x_d axes_d
struct Placement {
  Point origin{};
  std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Point operator()(const Point& x) const { return origin + x[0] * axes[0] + x[1] * axes[1] + x[2] * axes[2]; }
  /// By Rodrigues' formula, about the line from a to b.
  void turn(const Point& a, const Point& b, double degrees) {
    const Point axis = (1 / norm(b - a)) * (b - a);
    const double angle = degrees * M_PI / 180;
    const auto turned = [&](const Point& v) {
      return std::cos(angle) * v + std::sin(angle) * cross(axis, v) + (1 - std::cos(angle)) * dot(axis, v) * axis;
    };
    origin = a + turned(origin - a);
    std::transform(axes.begin(), axes.end(), axes.begin(), turned);
  }
};

/// Element sets, surfaces and node sets become named groups. A part's are shared by its instances, and each instance
/// also has them under "instance.set".
class AbaqusReader {
 public:
  AbaqusReader(Scanner& scanner, MeshBuilder& builder)
      : in_(scanner), builder_(builder), blocks_(abaqus_blocks(scanner)) {}

  void read() {
    const auto count = [&](const char* keyword) {
      return std::count_if(blocks_.begin(), blocks_.end(), [&](const auto& b) { return b.keyword == keyword; });
    };
    n_instances_ = count("instance");
    for (auto block = blocks_.cbegin(); block != blocks_.end(); ++block) {
      if (block->keyword == "part" && (n_instances_ > 0 || count("part") > 1)) {
        parts_[lower((*block)["name"])] = block;
        if (n_instances_ == 0) read_instance(block, block, block);
        block = end_of(block);
      } else if (block->keyword == "instance") {
        const auto part = parts_.find(lower((*block)["part"]));
        const auto end = end_of(block);
        if (part == parts_.end()) fail(*block, cat("the part '", excerpt((*block)["part"]), "' is not defined"));
        read_instance(part->second, block, end);
        block = end;
      } else {
        read_block(*block);
      }
    }
    for (const auto& [element, group] : members_) cell(element).groups.push_back(group);
    for (const AbaqusModel::Side& side : model_.sides) cell(side.element);
    for (const std::string& name : sets_of_node_blocks_)  // such as NALL, which names no boundary
      if (model_.node_sets[name].size() == builder_.n_nodes()) model_.hidden_node_sets.insert(name);
    model_.add_to(builder_);
  }

 private:
  [[noreturn]] void fail(const AbaqusBlock& block, const std::string& reason) {
    in_.move_to(block.start + 1);
    in_.fail(reason);
  }
  Blocks end_of(Blocks first) {
    const auto end =
        std::find_if(first, blocks_.cend(), [&](const auto& b) { return b.keyword == "end" + first->keyword; });
    if (end == blocks_.end()) fail(*first, first->spelling + " has no end; was the file cut off?");
    return end;
  }

  /// An empty field is 0.
  double real(const Fields& fields, std::size_t index) const {
    if (index >= fields.size() || fields[index].empty()) return 0;
    const auto value = parse_decimal(fields[index]);
    if (!value) in_.fail(cat("expected a number, found '", excerpt(fields[index]), "'"));
    return *value;
  }
  Point point(const Fields& fields, std::size_t first) const {
    return {real(fields, first), real(fields, first + 1), real(fields, first + 2)};
  }
  Id whole(const Fields& fields, std::size_t index, Id otherwise = 0) const {
    if (index >= fields.size() || fields[index].empty()) return otherwise;
    const double value = real(fields, index);
    if (std::abs(value) >= instance_stride || value != std::floor(value))
      in_.fail(cat("expected an index, found ", value));
    return static_cast<Id>(value);
  }
  Id id(const Fields& fields, std::size_t index) const { return offset_ + whole(fields, index); }
  AbaqusModel::Cell& cell(Id number) {
    const auto found = model_.cells.find(number);
    if (found == model_.cells.end())
      builder_.fail(cat("element ", number % instance_stride, " is used but not defined"));
    return found->second;
  }

  void read_instance(Blocks part, Blocks instance, Blocks end) {
    instance_ = lower((*instance)["name"]);
    offset_ = offsets_[instance_] = instance_stride * ++n_placed_;
    in_.move_to(instance->data);
    placement_ = {point(abaqus_fields(in_), 0)};
    if (const Fields turn = abaqus_fields(in_); real(turn, 6) != 0)
      placement_.turn(point(turn, 0), point(turn, 3), real(turn, 6));
    std::for_each(part, end_of(part), [&](const AbaqusBlock& block) { read_block(block); });
    std::for_each(instance, end, [&](const AbaqusBlock& block) { read_block(block); });
    instance_.clear();
    offset_ = 0;
    placement_ = system_ = {};
  }

  void read_block(const AbaqusBlock& block) {
    in_.move_to(block.data);
    const std::string& keyword = block.keyword;
    if (keyword == "system") return read_system();
    if (keyword == "element") return read_elements(block);
    if (keyword == "nset" && block.has("elset")) {
      for (const Id element : members(block, {block["elset"]}, model_.element_sets))
        add_to_node_set(block, block["nset"], cell(element).nodes);
      return;
    }
    static const std::set<std::string> wanted{"heading", "node", "ngen", "elgen", "elset", "nset", "surface"};
    if (wanted.count(keyword) == 0) return;
    for (Fields fields = abaqus_fields(in_); !fields.empty(); fields = abaqus_fields(in_)) {
      if (keyword == "heading") is_from_meshio_ = is_from_meshio_ || fields[0].rfind("written by meshio", 0) == 0;
      if (keyword == "node") read_node(block, fields);
      if (keyword == "ngen") generate_nodes(block, fields);
      if (keyword == "elgen") generate_elements(block, fields);
      if (keyword == "elset") add_to_element_set(block, members(block, fields, model_.element_sets));
      if (keyword == "nset") add_to_node_set(block, block["nset"], members(block, fields, model_.node_sets));
      if (keyword == "surface") read_surface(block, fields);
    }
  }

  /// The origin, a point on the x axis, and a point in the xy plane. What is left out stays as near to global as it
  /// can.
  void read_system() {
    const Fields first = abaqus_fields(in_);
    const Fields second = abaqus_fields(in_);
    system_ = {point(first, 0)};
    if (first.size() < 4 || first[3].empty()) return;
    const auto unit = [](const Point& v) { return (1 / norm(v)) * v; };
    Point x = point(first, 3) - system_.origin;
    if (second.empty()) x[2] = 0;
    const Point z = second.empty() ? Point{0, 0, 1} : unit(cross(x, point(second, 0) - system_.origin));
    system_.axes = {unit(x), cross(z, unit(x)), z};
  }

  void add_node(const AbaqusBlock& block, Id number, const Point& place) {
    if (builder_.find_node(number) >= 0) in_.fail(cat("node ", number % instance_stride, " is defined twice"));
    builder_.add_node(number, place);
    if (!block.has("nset")) return;
    add_to_node_set(block, block["nset"], {number});
    sets_of_node_blocks_.insert(lower(block["nset"]));
  }

  void read_node(const AbaqusBlock& block, const Fields& fields) {
    if (fields.size() < 2 || fields[0].empty()) in_.fail("a node needs its number and its coordinates");
    Point x = point(fields, 1);
    const std::string system = lower(block["system"]);
    const double turn = x[1] * M_PI / 180;
    const double rise = x[2] * M_PI / 180;
    if (system == "c")
      x = {x[0] * std::cos(turn), x[0] * std::sin(turn), x[2]};
    else if (system == "s")
      x = x[0] * Point{std::cos(rise) * std::cos(turn), std::cos(rise) * std::sin(turn), std::sin(rise)};
    else if (!system.empty() && system != "r")
      fail(block, cat("SYSTEM=", excerpt(block["system"]), " is none of R, C and S"));
    add_node(block, id(fields, 0), placement_(system_(x)));
  }

  /// So that a damaged count takes neither all memory nor all day.
  void limit_generated(double count) {
    constexpr double most = 2e7;
    if (!(count >= 0) || (n_generated_ += count) > most)
      in_.fail(cat("this range is reversed, or makes over ", most, " items"));
  }

  void generate_nodes(const AbaqusBlock& block, const Fields& fields) {
    const Id first = id(fields, 0);
    const Id step = whole(fields, 2, 1);
    if (step == 0 || (id(fields, 1) - first) % step != 0) in_.fail("the increment does not lead to the last node");
    const Id count = (id(fields, 1) - first) / step;
    limit_generated(static_cast<double>(count));
    const Point start = builder_.node(first);
    const Point way = builder_.node(id(fields, 1)) - start;
    for (Id k = 1; k < count; ++k)
      add_node(block, first + k * step, start + (static_cast<double>(k) / static_cast<double>(count)) * way);
    if (block.has("nset")) add_to_node_set(block, block["nset"], {first, id(fields, 1)});
  }

  void add_element(const AbaqusBlock& block, Id number, AbaqusModel::Cell own) {
    if (!model_.cells.emplace(number, std::move(own)).second)
      in_.fail(cat("element ", number % instance_stride, " is defined twice"));
    if (block.has("elset")) add_to_element_set(block, {number});
  }

  /// The master element, and then for rows, columns and layers: the count, and the steps of nodes and of elements.
  void generate_elements(const AbaqusBlock& block, const Fields& fields) {
    const Id master = id(fields, 0);
    const std::array counts{whole(fields, 1, 1), whole(fields, 4, 1), whole(fields, 7, 1)};
    if (*std::min_element(counts.begin(), counts.end()) < 1) in_.fail("*Elgen needs counts of at least 1");
    limit_generated(static_cast<double>(counts[0]) * static_cast<double>(counts[1]) * static_cast<double>(counts[2]));
    for (Id k = 1; k < counts[0] * counts[1] * counts[2]; ++k) {
      AbaqusModel::Cell copy = cell(master);
      Id number = master;
      for (std::size_t d = 0, rest = k; d < 3; rest /= counts[d++]) {
        const auto steps = static_cast<Id>(rest % counts[d]);
        for (Id& node : copy.nodes) node += steps * whole(fields, 3 * d + 2, 1);
        number += steps * whole(fields, 3 * d + 3, 1);
      }
      add_element(block, number, std::move(copy));
    }
    if (block.has("elset")) add_to_element_set(block, {master});
  }

  AbaqusType type_of(const AbaqusBlock& block) {
    const std::string name = lower(block["type"]);
    const std::optional<AbaqusType> type =
        abaqus_type(is_from_meshio_ && name == "cax4p" ? "cps4" : name);  // its name for any quadrilateral
    if (!type) fail(block, cat("the element type '", excerpt(block["type"]), "' ", unsupported_cell));
    if (type->is_axisymmetric)
      fail(block, cat("the element type ", excerpt(block["type"]),
                      " is axisymmetric, which is not supported. Revolve the mesh into a solid, or name a plane type "
                      "such as CPS4 if you mean the plane problem"));
    return is_from_meshio_ && name == "b33h" ? AbaqusType{Shape::line, 3} : *type;
  }

  void read_elements(const AbaqusBlock& block) {
    const AbaqusType type = type_of(block);
    const bool is_line = type.shape && type.shape->shape == Shape::line;
    for (Fields fields = abaqus_fields(in_); !fields.empty(); fields = abaqus_fields(in_)) {
      while (!fields.empty() && fields.back().empty()) {  // many nodes go on in the next line
        fields.pop_back();
        const Fields more = fields.size() <= type.nodes ? abaqus_fields(in_) : Fields();
        fields.insert(fields.end(), more.begin(), more.end());
      }
      const std::size_t spare = is_line ? 1 : 0;  // a beam's last node gives its orientation
      if (type.shape && (fields.size() <= type.nodes || fields.size() > type.nodes + 1 + spare))
        in_.fail(cat("this element needs ", type.nodes, " nodes"));
      std::vector<Id> nodes(type.nodes);
      for (std::size_t k = 0; k < nodes.size(); ++k) nodes[k] = id(fields, k + 1);
      if (is_line && nodes.size() == 3 && !is_from_meshio_) std::swap(nodes[1], nodes[2]);  // end, middle, end
      add_element(block, id(fields, 0), {type.shape, std::move(nodes)});
    }
  }

  std::vector<Id> members(const AbaqusBlock& block, const Fields& fields, const Sets& sets) {
    std::vector<Id> ids;
    const std::string instance = block.has("instance") ? lower(block["instance"]) : instance_;
    const auto offset_of = [&](const std::string& name) {
      if (!name.empty() && offsets_.count(name) == 0)
        in_.fail(cat("the instance '", excerpt(name), "' is not defined"));
      return name.empty() ? 0 : offsets_.at(name);
    };
    if (block.has("generate")) {
      const Id step = std::max<Id>(whole(fields, 2, 1), 1);
      const Id count = (whole(fields, 1) - whole(fields, 0)) / step;
      if (count > 100 * static_cast<Id>(builder_.n_nodes() + model_.cells.size()))
        limit_generated(static_cast<double>(count));
      for (Id k = 0; k <= count; ++k) ids.push_back(offset_of(instance) + whole(fields, 0) + k * step);
      return ids;
    }
    for (const std::string& field : fields) {
      if (field.empty()) continue;
      std::string name = lower(field);
      name.erase(std::remove(name.begin(), name.end(), '"'), name.end());
      const auto dot = name.rfind('.');
      const bool is_qualified = dot != std::string::npos && offsets_.count(name.substr(0, dot)) > 0;
      const std::string label = is_qualified ? name.substr(dot + 1) : name;
      const Id offset = offset_of(is_qualified ? name.substr(0, dot) : instance);
      const auto set = parse_decimal(label) ? sets.end() : sets.find(label);
      if (set == sets.end()) {
        if (!parse_decimal(label)) in_.fail(cat("the set '", excerpt(field), "' is not defined"));
        ids.push_back(offset + whole({label}, 0));
        continue;
      }
      const bool is_narrowed = is_qualified || !instance.empty();
      std::copy_if(set->second.begin(), set->second.end(), std::back_inserter(ids),
                   [&](Id member) { return !is_narrowed || member - member % instance_stride == offset; });
    }
    return ids;
  }

  std::vector<std::string> names_for(const std::string& name) const {
    if (instance_.empty() || n_instances_ < 2) return {name};
    return {name, instance_ + "." + name};
  }

  void add_to_element_set(const AbaqusBlock& block, const std::vector<Id>& numbers) {
    const std::string name = block["elset"];
    model_.element_sets[lower(name)].insert(numbers.begin(), numbers.end());
    if (block.has("internal") && lower(name).find("picked") == std::string::npos) return;  // it serves a surface
    for (const std::string& own : names_for(name)) {
      const int group = model_.group(own);
      for (const Id number : numbers) members_.emplace_back(number, group);
    }
  }

  void add_to_node_set(const AbaqusBlock& block, const std::string& name, const std::vector<Id>& numbers) {
    for (const std::string& own : names_for(name)) {
      model_.node_sets[lower(own)].insert(numbers.begin(), numbers.end());
      if (block.has("internal") && block.keyword != "surface") model_.hidden_node_sets.insert(lower(own));
    }
  }

  /// Without a side, a surface is the free faces of its elements.
  void read_surface(const AbaqusBlock& block, const Fields& fields) {
    const std::string type = lower(block["type"]);
    if (type == "node") return add_to_node_set(block, block["name"], members(block, {fields[0]}, model_.node_sets));
    if ((!type.empty() && type != "element") || block.has("combine") || block.has("crop")) return;
    for (const Id element : members(block, {fields[0]}, model_.element_sets)) {
      if (fields.size() < 2 || fields[1].empty())
        add_to_node_set(block, block["name"], cell(element).nodes);
      else
        for (const std::string& own : names_for(block["name"]))
          model_.sides.push_back({element, fields[1], model_.group(own)});
    }
  }

  Scanner& in_;
  MeshBuilder& builder_;
  std::vector<AbaqusBlock> blocks_;
  AbaqusModel model_;
  std::map<std::string, Blocks> parts_;
  std::map<std::string, Id> offsets_;
  std::vector<std::pair<Id, int>> members_;  ///< elements with their groups. A set may come before its elements.
  std::set<std::string> sets_of_node_blocks_;
  std::ptrdiff_t n_instances_ = 0;
  Id n_placed_ = 0;
  double n_generated_ = 0;
  bool is_from_meshio_ = false;
  std::string instance_;
  Id offset_ = 0;
  Placement placement_;
  Placement system_;
};

}  // namespace

void read_abaqus(Scanner& scanner, MeshBuilder& builder) { AbaqusReader(scanner, builder).read(); }

}  // namespace specfrac
