// Reads the points, cells and material array of a legacy VTK file.

#include <algorithm>
#include <optional>

#include "formats/mesh_file.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;
using Numbers = std::vector<double>;

/// Legacy VTK up to version 5.1, ASCII and binary: unstructured grids, and polygon data for surfaces.
class VtkReader {
 public:
  VtkReader(Scanner& scanner, MeshBuilder& builder) : in_(scanner), builder_(builder) {}

  void read() {
    has_offsets_ = lower(in_.line()).find("version 5") != std::string::npos;
    in_.line();
    is_binary_ = keyword() == "binary";
    while (!in_.at_end()) read_section(keyword());
    if (!are_polygons_ && types_.size() != cells_.size())
      in_.fail("CELL_TYPES does not match CELLS; was the file cut off?");
    if (!groups_.empty() && groups_.size() != cells_.size())
      in_.fail("the materials in CELL_DATA do not match the cells");
    for (std::size_t c = 0; c < cells_.size(); ++c) add_cell(c);
  }

 private:
  std::string keyword() { return lower(std::string(in_.word())); }

  template <typename T>
  double raw() {
    T value{};
    in_.raw(&value, sizeof value, __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__);
    return static_cast<double>(value);
  }

  double number(const std::string& type) {
    if (!is_binary_) return parse_decimal(in_.word()).value_or(NAN);  // data that we skip may well hold a NaN
    const auto is = [&](const char* part) { return type.find(part) != std::string::npos; };
    if (is("double")) return raw<double>();
    if (is("float")) return raw<float>();
    if (is("64") || is("long")) return raw<std::int64_t>();
    if (is("char") || is("8")) return raw<std::uint8_t>();
    return is("short") || is("16") ? raw<std::int16_t>() : raw<std::int32_t>();
  }

  /// The numbers that follow the current line.
  Numbers numbers(std::size_t tuples, std::size_t components, const std::string& type) {
    if (is_binary_) in_.line();
    Numbers values;
    for (std::size_t t = 0; t < tuples && components > 0; ++t)
      for (std::size_t c = 0; c < components; ++c) values.push_back(number(type));
    return values;
  }

  Id whole(double value, double largest = 1e15) const {
    if (!(std::abs(value) <= largest) || value != std::floor(value)) in_.fail(cat("expected an index, found ", value));
    return static_cast<Id>(value);
  }

  void read_section(const std::string& section) {
    if (section == "dataset") {
      const std::string kind = keyword();
      are_polygons_ = kind == "polydata";
      if (!are_polygons_ && kind != "unstructured_grid") in_.fail("only UNSTRUCTURED_GRID and POLYDATA are supported");
    } else if (section == "points") {
      const std::size_t count = in_.count();
      const Numbers x = numbers(count, 3, keyword());
      for (std::size_t i = 0; i < count; ++i)
        builder_.add_node(static_cast<Id>(i), {x[3 * i], x[3 * i + 1], x[3 * i + 2]});
    } else if (section == "cells" || section == "polygons" || section == "lines" || section == "vertices") {
      read_cells();
    } else if (section == "cell_types") {
      types_ = numbers(in_.count(), 1, "int");
    } else if (section == "cell_data" || section == "point_data") {
      are_cell_data_ = section == "cell_data";
      tuples_ = in_.count();
    } else if (section == "metadata") {
      in_.skip_past("\n\n");
    } else {
      read_attribute(section);
    }
  }

  void read_cells() {
    const std::size_t count = in_.count();
    const std::size_t length = in_.count();
    const auto labelled = [&](std::size_t size) {
      keyword();
      return numbers(size, 1, keyword());
    };
    const Numbers offsets = has_offsets_ ? labelled(count) : Numbers{};
    const Numbers list = has_offsets_ ? labelled(length) : numbers(length, 1, "int");
    std::size_t position = 0;
    for (std::size_t c = has_offsets_ ? 1 : 0; c < count; ++c) {
      if (position >= length) in_.fail("the list of cells is shorter than announced");
      const Id size = has_offsets_ ? whole(offsets[c] - offsets[c - 1]) : whole(list[position++]);
      if (size < 0 || position + size > length) in_.fail("the list of cells is shorter than announced");
      std::vector<Id>& nodes = cells_.emplace_back(size);
      for (Id& node : nodes) node = whole(list[position++]);
    }
  }

  void read_attribute(const std::string& section) {
    static const std::map<std::string, int> components_of{{"vectors", 3}, {"normals", 3}, {"tensors", 9}};
    if (section == "scalars") {
      const std::string name = keyword();
      const std::string type = keyword();
      const std::size_t components = in_.at_line_end() ? 1 : in_.count();
      keyword();  // LOOKUP_TABLE and its name
      keyword();
      keep_if_material(name, numbers(tuples_, components, type));
    } else if (section == "field") {
      keyword();
      for (std::size_t arrays = in_.count(); arrays > 0; --arrays) {
        std::string name = keyword();
        if (name == "metadata") {
          in_.skip_past("\n\n");
          name = keyword();
        }
        const std::size_t components = in_.count();
        const std::size_t tuples = in_.count();
        keep_if_material(name, numbers(tuples, components, keyword()));
      }
    } else if (components_of.count(section) > 0) {
      keyword();
      numbers(tuples_, components_of.at(section), keyword());
    } else {
      in_.fail(cat("the section '", excerpt(section), "' is not supported"));
    }
  }

  void keep_if_material(const std::string& name, Numbers values) {
    for (const char* known : {"material", "cellentityids", "physical", "attribute"})
      if (are_cell_data_ && groups_.empty() && name.find(known) != std::string::npos) groups_.swap(values);
  }

  void add_cell(std::size_t c) {
    static const std::map<Id, Shape> shapes{
        {1, Shape::point},          {3, Shape::line},          {21, Shape::line},         {5, Shape::triangle},
        {22, Shape::triangle},      {8, Shape::quadrilateral}, {9, Shape::quadrilateral}, {23, Shape::quadrilateral},
        {28, Shape::quadrilateral}, {10, Shape::tetrahedron},  {24, Shape::tetrahedron},  {11, Shape::hexahedron},
        {12, Shape::hexahedron},    {25, Shape::hexahedron},   {29, Shape::hexahedron}};
    constexpr Id polygon = 7;
    constexpr Id pixel = 8;
    constexpr Id voxel = 11;
    std::vector<Id>& nodes = cells_[c];
    Id type = are_polygons_ ? polygon : whole(types_[c]);
    if (type == polygon && !nodes.empty() && nodes.size() <= 4) type = std::array<Id, 4>{1, 3, 5, 9}[nodes.size() - 1];
    if (shapes.count(type) == 0) builder_.fail(cat("VTK's cell type ", type, " ", unsupported_cell));
    for (std::size_t k = 3; (type == pixel || type == voxel) && k < nodes.size(); k += 4)
      std::swap(nodes[k - 1], nodes[k]);
    const int group = groups_.empty() ? -1 : static_cast<int>(whole(groups_[c], INT32_MAX));
    builder_.add_element(shapes.at(type), nodes, group < 0 ? std::vector<int>{} : std::vector<int>{group});
  }

  Scanner& in_;
  MeshBuilder& builder_;
  bool is_binary_ = false;
  bool has_offsets_ = false;
  bool are_polygons_ = false;
  bool are_cell_data_ = false;
  std::size_t tuples_ = 0;
  std::vector<std::vector<Id>> cells_;
  Numbers types_;
  Numbers groups_;
};

}  // namespace

void read_vtk(Scanner& scanner, MeshBuilder& builder) { VtkReader(scanner, builder).read(); }

}  // namespace specfrac
