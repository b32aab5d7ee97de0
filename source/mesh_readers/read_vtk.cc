// Reads the points, cells and arrays of a legacy VTK file.

#include <algorithm>
#include <cstring>
#include <utility>

#include "mesh_readers/mesh_file.h"
#include "mesh_readers/vtk_grid.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;
using Numbers = std::vector<double>;

/// Names spell a blank as %20.
std::string decoded(std::string_view name) {
  std::string result;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const auto is_hex = [&](std::size_t k) {
      return k < name.size() && std::isxdigit(static_cast<unsigned char>(name[k])) != 0;
    };
    const bool is_code = name[i] == '%' && is_hex(i + 1) && is_hex(i + 2);
    result += is_code ? static_cast<char>(std::stoi(std::string(name.substr(i + 1, 2)), nullptr, 16)) : name[i];
    if (is_code) i += 2;
  }
  return result;
}

/// Legacy VTK up to version 5.1, ASCII and binary, with each of its five kinds of data set.
class VtkReader {
 public:
  VtkReader(Scanner& scanner, MeshBuilder& builder) : in_(scanner), builder_(builder) {}

  void read() {
    has_offsets_ = lower(in_.line()).find("version 5") != std::string::npos;
    grid_.is_before_vtk_9 = !has_offsets_;
    grid_.is_from_gmsh = lower(in_.line()).find("created by gmsh") != std::string::npos;
    is_binary_ = keyword() == "binary";
    while (!in_.at_end()) read_section(keyword());
    if (dataset_ == "structured_points" || dataset_ == "rectilinear_grid") add_lattice_points();
    if (counts_) add_lattice_cells();
    for (auto& [type, part] : polygon_parts_) append(part);
    if (grid_.types.size() + 1 != grid_.start.size())
      in_.fail("CELL_TYPES does not match CELLS; was the file cut off?");
    add_grid(std::move(grid_), builder_);
  }

 private:
  std::string keyword() { return lower(std::string(in_.word())); }

  template <typename T>
  Numbers raw(std::size_t count) {
    Numbers values(count);
    for (double& value : values) {
      T own{};
      in_.raw(&own, sizeof own, __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__);
      value = static_cast<double>(own);
    }
    return values;
  }

  Numbers bits(std::size_t count) {
    const Numbers bytes = raw<std::uint8_t>((count + 7) / 8);
    Numbers values(count);
    for (std::size_t i = 0; i < count; ++i) values[i] = static_cast<int>(bytes[i / 8]) >> (7 - i % 8) & 1;
    return values;
  }

  /// The numbers that follow the current line.
  Numbers numbers(std::size_t tuples, std::size_t components, const std::string& type) {
    const double size = static_cast<double>(tuples) * static_cast<double>(components);
    in_.checked_count(static_cast<Id>(std::min(type == "bit" ? size / 8 : size, 1e18)));
    const std::size_t count = tuples * components;
    if (!is_binary_) {
      Numbers values(count);
      for (double& value : values) value = in_.real_or_nan();
      return values;
    }
    in_.line();
    const auto is = [&](const char* part) { return type.find(part) != std::string::npos; };
    const bool is_unsigned = is("unsigned") || is("uint");
    if (type == "bit") return bits(count);
    if (is("double") || is("float64")) return raw<double>(count);
    if (is("float")) return raw<float>(count);
    if (is("64") || is("long")) return is_unsigned ? raw<std::uint64_t>(count) : raw<std::int64_t>(count);
    if (is("char") || is("8")) return is_unsigned ? raw<std::uint8_t>(count) : raw<std::int8_t>(count);
    if (is("short") || is("16")) return is_unsigned ? raw<std::uint16_t>(count) : raw<std::int16_t>(count);
    if (!is("int") && type != "vtkidtype") in_.fail(cat("the data type '", excerpt(type), "' is not supported"));
    return is_unsigned ? raw<std::uint32_t>(count) : raw<std::int32_t>(count);
  }

  /// In a binary file, the first two bits of a string's length say how many bytes that length has.
  void skip_strings(std::size_t count, bool are_lines) {
    in_.line();
    for (in_.checked_count(static_cast<Id>(count)); count > 0; --count) {
      if (are_lines) {
        in_.line();
        continue;
      }
      const auto first = static_cast<unsigned>(raw<std::uint8_t>(1)[0]);
      std::uint64_t length = first & 63U;
      for (const double byte : raw<std::uint8_t>((8U >> (first >> 6U)) - 1))
        length = length << 8U | static_cast<unsigned>(byte);
      raw<std::uint8_t>(in_.checked_count(static_cast<Id>(length)));
    }
  }

  Id whole(double value, double largest = 1e15) const {
    if (!(std::abs(value) <= largest) || value != std::floor(value)) in_.fail(cat("expected an index, found ", value));
    return static_cast<Id>(value);
  }

  std::size_t size() {
    const Id value = in_.integer();
    if (value < 0 || value > INT32_MAX) in_.fail(cat("expected a count, found ", value));
    return value;
  }

  /// It ends at an empty line. The names of components may be empty too.
  void skip_metadata() {
    in_.line();
    for (std::string line = in_.line(); !line.empty(); line = in_.line())
      for (std::size_t c = 0; lower(line) == "component_names" && c < components_; ++c) in_.line();
  }

  void read_section(const std::string& section) {
    static const std::map<std::string, int> polygon_types{{"vertices", vtk_cell::poly_vertex},
                                                          {"lines", vtk_cell::poly_line},
                                                          {"triangle_strips", vtk_cell::strip},
                                                          {"polygons", vtk_cell::polygon}};
    if (section == "dataset") {
      dataset_ = keyword();
    } else if (section == "points") {
      const std::size_t count = in_.count();
      const Numbers x = numbers(count, components_ = 3, keyword());
      for (std::size_t i = 0; i < count; ++i)
        builder_.add_node(static_cast<Id>(i), {x[3 * i], x[3 * i + 1], x[3 * i + 2]});
    } else if (section == "cells") {
      read_cells(grid_);
    } else if (polygon_types.count(section) > 0) {
      const int type = polygon_types.at(section);
      VtkGrid& part = polygon_parts_[type == vtk_cell::strip ? type + 2 : type];  // the order of their cell data
      read_cells(part);
      part.types.resize(part.start.size() - 1, type);
    } else if (section == "cell_types") {
      for (const double type : numbers(in_.count(), 1, "int"))
        grid_.types.push_back(static_cast<int>(whole(type, 1e6)));
    } else if (section == "cell_data" || section == "point_data") {
      place_ = section == "cell_data" ? ArrayPlace::cells : ArrayPlace::nodes;
      tuples_ = size();
    } else if (section == "metadata") {
      skip_metadata();
    } else if (!read_lattice(section)) {
      read_attribute(section);
    }
  }

  bool read_lattice(const std::string& section) {
    if (section == "dimensions") {
      counts_ = {size(), size(), size()};
      const auto [nx, ny, nz] = *counts_;
      if (nx * ny == 0 || nz == 0 || nx * ny > MeshBuilder::most_elements / nz)
        in_.fail(cat("DIMENSIONS must give 1 to ", MeshBuilder::most_elements, " points"));
    } else if (section == "origin") {
      origin_ = {in_.real(), in_.real(), in_.real()};
    } else if (section == "spacing" || section == "aspect_ratio") {
      spacing_ = {in_.real(), in_.real(), in_.real()};
    } else if (section == "x_coordinates" || section == "y_coordinates" || section == "z_coordinates") {
      const std::size_t count = in_.count();
      axes_[section[0] - 'x'] = numbers(count, components_ = 1, keyword());
    } else {
      return false;
    }
    return true;
  }

  void add_lattice_points() {
    if (!counts_) in_.fail("DIMENSIONS is missing");
    const auto [nx, ny, nz] = *counts_;
    const bool is_uniform = dataset_ == "structured_points";
    if (constexpr std::size_t most = 10'000'000; grid_.arrays.empty() && nx * ny * nz > most)
      in_.fail(cat("DIMENSIONS gives over ", most, " points and no array. For a plain box, use Mesh/Shape"));
    for (int d = 0; d < 3; ++d) {
      for (std::size_t i = 0; is_uniform && i < (*counts_)[d]; ++i)
        axes_[d].push_back(origin_[d] + static_cast<double>(i) * spacing_[d]);
      if (axes_[d].size() != (*counts_)[d]) in_.fail("the coordinates do not match DIMENSIONS; was the file cut off?");
    }
    for (const MeshArray& array : grid_.arrays)  // before a damaged count takes all memory
      if (array.values.size() < nx * ny * nz / 8)
        in_.fail(cat("the array '", excerpt(array.name), "' does not match DIMENSIONS"));
    for (std::size_t i = 0; i < nx * ny * nz; ++i)
      builder_.add_node(static_cast<Id>(i), {axes_[0][i % nx], axes_[1][i / nx % ny], axes_[2][i / nx / ny]});
  }

  void add_lattice_cells() {
    const auto [nx, ny, nz] = *counts_;
    if (builder_.n_nodes() != nx * ny * nz) in_.fail("the points do not match DIMENSIONS");
    std::vector<std::size_t> offsets{0};
    for (const auto& [count, stride] : {std::pair{nx, std::size_t{1}}, {ny, nx}, {nz, nx * ny}})
      for (std::size_t k = 0, n = offsets.size(); count > 1 && k < n; ++k) offsets.push_back(offsets[k] + stride);
    const auto is_last = [](std::size_t index, std::size_t count) { return count > 1 && index + 1 == count; };
    for (std::size_t i = 0; offsets.size() > 1 && i < nx * ny * nz; ++i) {
      if (is_last(i % nx, nx) || is_last(i / nx % ny, ny) || is_last(i / nx / ny, nz)) continue;
      for (const std::size_t offset : offsets) grid_.nodes.push_back(static_cast<Id>(i + offset));
      grid_.start.push_back(grid_.nodes.size());
      grid_.types.push_back(offsets.size() == 2   ? vtk_cell::line
                            : offsets.size() == 4 ? vtk_cell::pixel
                                                  : vtk_cell::voxel);
    }
  }

  void append(const VtkGrid& part) {
    for (std::size_t c = 1; c < part.start.size(); ++c) grid_.start.push_back(grid_.nodes.size() + part.start[c]);
    grid_.nodes.insert(grid_.nodes.end(), part.nodes.begin(), part.nodes.end());
    grid_.types.insert(grid_.types.end(), part.types.begin(), part.types.end());
  }

  void read_cells(VtkGrid& grid) {
    const std::size_t count = in_.count();
    const std::size_t length = in_.count();
    const auto labelled = [&](std::size_t size) {
      if (keyword() == "metadata") {
        skip_metadata();
        keyword();
      }
      return numbers(size, components_ = 1, keyword());
    };
    const Numbers offsets = has_offsets_ ? labelled(count) : Numbers{};
    const Numbers list = has_offsets_ ? labelled(length) : numbers(length, 1, "int");
    std::size_t position = 0;
    for (std::size_t c = has_offsets_ ? 1 : 0; c < count; ++c) {
      if (position >= length && !has_offsets_) in_.fail("the list of cells is shorter than announced");
      const Id size = has_offsets_ ? whole(offsets[c] - offsets[c - 1]) : whole(list[position++]);
      if (size < 0 || position + size > length) in_.fail("the list of cells is shorter than announced");
      for (Id k = 0; k < size; ++k) grid.nodes.push_back(whole(list[position++]));
      grid.start.push_back(grid.nodes.size());
    }
  }

  /// Arrays of the data set as a whole, and those of text, are of no use here.
  void read_array(const std::string& name, std::size_t tuples, std::size_t components, const std::string& type) {
    components_ = components;
    if (type == "string" || type == "utf8_string" || type == "variant")
      return skip_strings(tuples * components, !is_binary_ || type == "variant");
    Numbers values = numbers(tuples, components, type);
    if (place_ && components > 0 && tuples == tuples_)
      grid_.arrays.push_back({name, *place_, static_cast<int>(components), std::move(values)});
  }

  void read_scalars() {
    const std::string name = decoded(in_.word());
    const std::string type = keyword();
    const std::size_t components = in_.at_line_end() ? 1 : size();
    if (in_.takes_word("lookup_table")) keyword();
    read_array(name, tuples_, components, type);
  }

  void read_field() {
    keyword();
    for (std::size_t arrays = in_.count(); arrays > 0; --arrays) {
      if (in_.takes_word("metadata")) skip_metadata();
      if (in_.takes_word("null_array")) continue;
      const std::string name = decoded(in_.word());
      const std::size_t components = size();
      const std::size_t tuples = size();
      read_array(name, tuples, components, keyword());
    }
  }

  void read_attribute(const std::string& section) {
    static const std::map<std::string, int> components_of{{"vectors", 3},   {"normals", 3},    {"tensors", 9},
                                                          {"tensors6", 6},  {"global_ids", 1}, {"pedigree_ids", 1},
                                                          {"edge_flags", 1}};
    if (section == "scalars") {
      read_scalars();
    } else if (section == "field") {
      read_field();
    } else if (section == "color_scalars" || section == "lookup_table") {
      keyword();
      numbers(size(), section == "lookup_table" ? 4 : tuples_, "unsigned_char");
    } else if (section == "texture_coordinates" || components_of.count(section) > 0) {
      const std::string name = decoded(in_.word());
      const std::size_t components = components_of.count(section) > 0 ? components_of.at(section) : size();
      read_array(name, tuples_, components, keyword());
    } else {
      in_.fail(cat("'", excerpt(section), "' is no section of a VTK file; is the file damaged?"));
    }
  }

  Scanner& in_;
  MeshBuilder& builder_;
  bool is_binary_ = false;
  bool has_offsets_ = false;
  std::string dataset_;
  std::optional<ArrayPlace> place_;
  std::size_t tuples_ = 0;
  std::size_t components_ = 0;  ///< of the last array
  VtkGrid grid_;
  std::map<int, VtkGrid> polygon_parts_;
  std::optional<std::array<std::size_t, 3>> counts_;
  Point origin_{};
  Point spacing_{1, 1, 1};
  std::array<Numbers, 3> axes_;
};

}  // namespace

void read_vtk(Scanner& scanner, MeshBuilder& builder) { VtkReader(scanner, builder).read(); }

}  // namespace specfrac
