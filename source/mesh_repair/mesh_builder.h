// From a list of nodes and elements to a valid coarse mesh.

#pragma once

#include <unordered_map>

#include "geometry/mesh_arrays.h"
#include "geometry/periodic_links.h"
#include "mesh_repair/curved_cells.h"
#include "mesh_repair/inner_parts.h"

namespace specfrac {

/// The shapes that a file may hold. Prisms and pyramids become hexahedra that repeat corners.
struct FileShape {
  Shape shape;
  int corners;

  constexpr FileShape(Shape own) : shape(own), corners(corners_of(own)) {}  // NOLINT(google-explicit-constructor)
  constexpr FileShape(Shape own, int count) : shape(own), corners(count) {}
};
constexpr FileShape prism{Shape::hexahedron, 6};
constexpr FileShape pyramid{Shape::hexahedron, 5};

/// Collects nodes and elements as a file lists them, then checks and repairs them. Errors start with the file's name.
class MeshBuilder {
 public:
  using Id = std::int64_t;
  static constexpr std::size_t most_elements = 200'000'000;

  explicit MeshBuilder(std::string name) : name_(std::move(name)) {}

  void add_node(Id id, const Point& point);
  const Point& node(Id id) const { return nodes_[index_of(id)]; }
  /// The place of a node in arrays, or −1 if there is none.
  int find_node(Id id) const;
  std::size_t n_nodes() const { return nodes_.size(); }
  /// Elements of any dimension, corners first. An element may be added again to put it into further groups.
  void add_element(FileShape shape, const std::vector<Id>& nodes, const std::vector<int>& groups,
                   NodeOrder order = NodeOrder::vtk);
  /// Makes room for so many more, which spares a large mesh the copies.
  void expect_elements(Shape shape, std::size_t count);
  /// The following elements belong to the curve or surface with this tag, to which periodic pairs may refer.
  void start_entity(int tag) { entity_ = tag; }
  /// The following elements take their values from this place of the cell arrays.
  void start_array_item(int place) { array_item_ = place; }
  void name_group(int dimension, int id, const std::string& name) { regions_[dimension].names[id] = name; }
  /// The group holds the faces between these nodes. Its id counts among those of faces.
  void add_node_set(int group, const std::string& name, const std::vector<Id>& nodes);
  void add_periodic_pairs(PeriodicPairs pairs) { periodic_entities_.push_back(std::move(pairs)); }
  void add_array(MeshArray array) { arrays_.push_back(std::move(array)); }
  void add_note(const std::string& note) { notes_.push_back(note); }

  MeshData finish(Seams seams = Seams::join);

  [[noreturn]] void fail(const std::string& reason) const;

 private:
  int index_of(Id id) const;
  void add_curvature(const Element& element, const std::vector<Id>& nodes, NodeOrder order);
  void complete_periodic_entities(int face_dimension);
  void merge_repeated_cells(MeshData& mesh);
  std::vector<Element> split_mixed_solids(MeshData& mesh);
  void keep_arrays(MeshData& mesh, std::vector<Element> centred_cells);
  /// Each node gives way to its leader, if there are any, and those of no cell go.
  void renumber_nodes(MeshData& mesh, const std::vector<int>& leaders, Rim* rim);
  void check_curvature(MeshData& mesh) const;
  void find_boundary(MeshData& mesh, Seams seams);

  std::string name_;
  std::vector<Point> nodes_;
  std::vector<int> small_ids_;  ///< the index of each node, or −1. Most files number their nodes nearly without gaps.
  std::unordered_map<Id, int> other_ids_;
  std::array<std::vector<Element>, 4> elements_;
  std::array<Regions, 4> regions_;
  int entity_ = 0;
  std::array<std::vector<int>, 3> entity_of_element_;
  int array_item_ = 0;
  std::array<std::vector<int>, 4> item_of_element_;
  std::vector<NodeSet> node_sets_;
  std::vector<PeriodicPairs> periodic_entities_;
  std::vector<MeshArray> arrays_;
  std::array<Middles, 4> middles_;
  std::array<bool, 4> has_lost_curvature_{};
  std::string twin_lines_;  ///< a fault, if lines turn out to be the cells
  std::vector<std::string> notes_;
};

}  // namespace specfrac
