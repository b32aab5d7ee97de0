// Finds the groups among the arrays, and breaks strips, polygons and polylines into cells.

#include "mesh_readers/vtk_grid.h"

#include <algorithm>
#include <set>

#include "mesh_readers/mesh_file.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;

std::optional<FileShape> shape_of(int type) {
  static const std::pair<FileShape, std::set<int>> table[] = {{Shape::point, {1}},
                                                              {Shape::line, {3, 21, 35, 68}},
                                                              {Shape::triangle, {5, 22, 34, 69}},
                                                              {Shape::quadrilateral, {8, 9, 23, 28, 30, 70}},
                                                              {Shape::tetrahedron, {10, 24, 71}},
                                                              {Shape::hexahedron, {11, 12, 25, 29, 33, 72}},
                                                              {prism, {13, 26, 31, 32, 73}},
                                                              {pyramid, {14, 27, 37, 74}}};
  for (const auto& [shape, types] : table)
    if (types.count(type) > 0) return shape;
  return std::nullopt;
}

const char* name_of_unread(int type) {
  return type == 42                 ? " (a polyhedron)"
         : type == 36               ? " (a curved polygon)"
         : type >= 75 && type <= 81 ? " (a Bezier cell)"
                                    : "";
}

int dimension_of_type(int type) {
  if (const std::optional<FileShape> shape = shape_of(type)) return dimension_of(shape->shape);
  return type == vtk_cell::poly_vertex ? 0 : type == vtk_cell::poly_line ? 1 : 2;
}

/// The first whose name says so. Names that only suggest it come second.
const MeshArray* array_of_groups(const std::vector<MeshArray>& arrays) {
  static const std::set<std::string> suggestive{
      "blockid",  "celltags", "domain",   "domainid", "elementblockids", "facettags", "group",      "groupid",
      "marker",   "markers",  "mat",      "matid",    "matids",          "meditref",  "nametoread", "nastranref",
      "objectid", "region",   "regionid", "regions",  "subdomains",      "zone",      "zoneid"};
  const MeshArray* second = nullptr;
  for (const MeshArray& array : arrays) {
    const auto is_label = [](double x) { return std::isnan(x) || (x == std::floor(x) && std::abs(x) <= INT32_MAX); };
    if (array.place != ArrayPlace::cells || array.components != 1 ||
        !std::all_of(array.values.begin(), array.values.end(), is_label))
      continue;
    std::string name = lower(array.name);
    for (const char* part : {"material", "cellentityids", "physical", "attribute"})
      if (name.find(part) != std::string::npos) return &array;
    name.erase(std::remove_if(name.begin(), name.end(), [](char c) { return c < 'a' || c > 'z'; }), name.end());
    if (second == nullptr && suggestive.count(name) > 0) second = &array;
  }
  return second;
}

class GridReader {
 public:
  GridReader(const VtkGrid& grid, MeshBuilder& builder) : grid_(grid), builder_(builder) {
    for (const MeshArray& array : grid.arrays) {
      const std::size_t items = array.place == ArrayPlace::nodes
                                    ? builder.n_nodes()
                                    : grid.types.size() * (array.place == ArrayPlace::corners ? 8 : 1);
      if (array.values.size() != items * array.components)
        builder.fail(cat("the array '", excerpt(array.name), "' does not match the ", items,
                         array.place == ArrayPlace::nodes ? " points" : " cells"));
      if (array.place == ArrayPlace::cells && array.components == 1 && array.name == "vtkGhostType") ghosts_ = &array;
    }
    for (const auto& [group, name, cells] : grid.groups) {
      listed_.resize(grid.types.size(), 0);
      std::map<int, int> next;
      int type = 0;
      for (const Id cell : cells) {
        if (static_cast<std::size_t>(cell) >= listed_.size()) builder.fail("a group holds a cell that is not defined");
        if (!name.empty() && (cell == cells[0] || grid.types[cell] != type))
          builder.name_group(dimension_of_type(type = grid.types[cell]), group, name);
        const auto [entry, is_new] = next.try_emplace(listed_[cell]);
        if (is_new) entry->second = sets_.tag_with(listed_[cell], {group});
        listed_[cell] = entry->second;
      }
    }
    if (grid.groups.empty()) labels_ = array_of_groups(grid.arrays);
    // Gmsh also writes −1 for no group, but only if it saves everything, and then its points show that.
    for (std::size_t c = 0; labels_ != nullptr && c < grid.types.size(); ++c)
      has_ungrouped_ = has_ungrouped_ || (grid.types[c] == 1 && labels_->values[c] == -1);
  }

  void read() {
    for (std::size_t c = 0; c < grid_.types.size(); ++c) {
      constexpr int duplicate_or_hidden = 1 | 32;
      const double ghost = ghosts_ != nullptr ? ghosts_->values[c] : 0;
      if (ghost >= 0 && ghost < 256 && (static_cast<int>(ghost) & duplicate_or_hidden) != 0) continue;
      builder_.start_array_item(static_cast<int>(c));
      find_groups(c);
      nodes_.assign(grid_.nodes.data() + grid_.start[c], grid_.nodes.data() + grid_.start[c + 1]);
      add_cell(grid_.types[c]);
    }
  }

 private:
  void find_groups(std::size_t cell) {
    groups_.clear();
    if (!listed_.empty()) groups_ = sets_.groups_of_tag[listed_[cell]];
    if (labels_ == nullptr) return;
    const double label = labels_->values[cell];
    if (label >= 0 || (grid_.is_from_gmsh && label <= (has_ungrouped_ ? -2 : -1)))
      groups_.push_back(static_cast<int>(std::abs(label)));
  }

  void add_runs(Shape shape) {
    for (auto first = nodes_.begin(); nodes_.end() - first >= corners_of(shape); ++first)
      if (const std::vector<Id> run(first, first + corners_of(shape));
          std::set<Id>(run.begin(), run.end()).size() == run.size())  // a strip repeats a node to turn
        builder_.add_element(shape, run, groups_);
  }

  /// Cuts off one corner after the other whose triangle holds no further node, the best shaped first.
  void add_polygon() {
    constexpr std::size_t most_corners = 500;
    if (nodes_.size() > most_corners)
      builder_.fail(cat("a polygon has over ", most_corners, " corners; triangulate it"));
    if (nodes_.size() == 4) return builder_.add_element(Shape::quadrilateral, nodes_, groups_);
    const auto at = [&](std::size_t k) { return builder_.node(nodes_[k % nodes_.size()]); };
    Point normal{};
    for (std::size_t k = 1; k < nodes_.size(); ++k) normal = normal + cross(at(k) - at(0), at(k + 1) - at(0));
    const auto area = [&](const Point& a, const Point& b, const Point& c) { return dot(cross(b - a, c - a), normal); };
    while (nodes_.size() > 3) {
      std::pair<double, std::size_t> best{0, 0};
      for (std::size_t k = 0; k < nodes_.size(); ++k) {
        const Point a = at(k);
        const Point b = at(k + 1);
        const Point c = at(k + 2);
        const double own = area(a, b, c);
        double quality = own / (dot(b - a, b - a) + dot(c - b, c - b) + dot(a - c, a - c));
        for (std::size_t other = k + 3; quality > best.first && other < k + nodes_.size(); ++other)
          if (const Point x = at(other); std::min({area(a, b, x), area(b, c, x), area(c, a, x)}) > -1e-9 * own)
            quality = 0;
        if (quality > best.first) best = {quality, k};
      }
      if (best.first == 0) builder_.fail(cat("the polygon at ", describe(at(0)), " is flat or crosses itself"));
      std::rotate(nodes_.begin(), nodes_.begin() + static_cast<std::ptrdiff_t>(best.second), nodes_.end());
      builder_.add_element(Shape::triangle, {nodes_[0], nodes_[1], nodes_[2]}, groups_);
      nodes_.erase(nodes_.begin() + 1);
    }
    builder_.add_element(Shape::triangle, nodes_, groups_);
  }

  void add_cell(int type) {
    if (type == 0) return;  // an empty cell
    if (type == vtk_cell::poly_vertex) return add_runs(Shape::point);
    if (type == vtk_cell::poly_line) return add_runs(Shape::line);
    if (type == vtk_cell::strip) return add_runs(Shape::triangle);
    if (type == vtk_cell::polygon) return add_polygon();
    if (type != last_type_) shape_ = shape_of(last_type_ = type);
    if (!shape_) builder_.fail(cat("VTK's cell type ", type, name_of_unread(type), " ", unsupported_cell));
    if (type <= 14 && static_cast<int>(nodes_.size()) != shape_->corners)
      builder_.fail(cat("a cell of type ", type, " has ", nodes_.size(), " nodes where it needs ", shape_->corners));
    for (std::size_t k = 3; (type == vtk_cell::pixel || type == vtk_cell::voxel) && k < nodes_.size(); k += 4)
      std::swap(nodes_[k - 1], nodes_[k]);
    if (shape_->shape == Shape::triangle && nodes_.size() == 7) nodes_.resize(6);  // its edges give its shape
    if (type == vtk_cell::lagrange_hexahedron && nodes_.size() == 27 && grid_.is_before_vtk_9)
      std::swap(nodes_[18], nodes_[19]);
    // With another number of nodes, the degree is higher along some axis.
    const bool is_higher = (type == vtk_cell::lagrange_hexahedron && nodes_.size() != 27) ||
                           (type == vtk_cell::lagrange_quadrilateral && nodes_.size() != 9);
    builder_.add_element(*shape_, nodes_, groups_, is_higher ? NodeOrder::unknown : NodeOrder::vtk);
  }

  const VtkGrid& grid_;
  MeshBuilder& builder_;
  const MeshArray* labels_ = nullptr;
  const MeshArray* ghosts_ = nullptr;
  bool has_ungrouped_ = false;
  Regions sets_;
  std::vector<int> listed_;  ///< for each cell its tag in sets_
  std::vector<int> groups_;
  std::vector<Id> nodes_;
  int last_type_ = 0;
  std::optional<FileShape> shape_;
};

}  // namespace

void add_grid(VtkGrid grid, MeshBuilder& builder) {
  GridReader(grid, builder).read();
  for (MeshArray& array : grid.arrays) {
    for (std::size_t c = 0; array.place == ArrayPlace::corners && c < grid.types.size(); ++c)
      for (std::size_t k = grid.start[c]; k < grid.start[c] + 8; ++k)
        array.corner_nodes.push_back(k < grid.start[c + 1] ? static_cast<int>(grid.nodes[k]) : -1);
    builder.add_array(std::move(array));
  }
}

}  // namespace specfrac
