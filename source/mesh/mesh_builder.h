// From a list of nodes and elements to a valid coarse mesh.

#pragma once

#include <unordered_map>

#include "mesh/curved_cells.h"
#include "mesh/periodic_links.h"

namespace specfrac {

/// Collects nodes and elements as a file lists them, then checks and repairs them. Errors start with the file's name.
class MeshBuilder {
 public:
  using Id = std::int64_t;
  static constexpr std::size_t most_elements = 200'000'000;

  explicit MeshBuilder(std::string name) : name_(std::move(name)) {}

  void add_node(Id id, const Point& point);
  const Point& node(Id id) const { return nodes_[index_of(id)]; }
  /// Elements of any dimension, corners first. An element may be added again to put it into further groups.
  void add_element(Shape shape, const std::vector<Id>& nodes, const std::vector<int>& groups,
                   NodeOrder order = NodeOrder::vtk);
  /// The following elements belong to the curve or surface with this tag, to which periodic pairs may refer.
  void start_entity(int tag) { entity_ = tag; }
  void name_group(int dimension, int id, const std::string& name) { regions_[dimension].names[id] = name; }
  void add_periodic_pairs(PeriodicPairs pairs) { periodic_entities_.push_back(std::move(pairs)); }

  MeshData finish();

  [[noreturn]] void fail(const std::string& reason) const;

 private:
  /// −1 if there is none.
  int find_node(Id id) const;
  int index_of(Id id) const;
  void complete_periodic_entities(int face_dimension);
  void merge_repeated_cells(MeshData& mesh);
  void drop_unused_nodes(MeshData& mesh, std::vector<Element>& faces) const;
  void find_space_dimension(MeshData& mesh) const;
  void orient_cells(MeshData& mesh) const;
  void check_curvature(MeshData& mesh) const;
  void find_boundary(MeshData& mesh, const std::vector<Element>& tagged_faces) const;

  std::string name_;
  std::vector<Point> nodes_;
  std::vector<int> small_ids_;  ///< the index of each node, or −1. Most files number their nodes nearly without gaps.
  std::unordered_map<Id, int> other_ids_;
  std::array<std::vector<Element>, 4> elements_;
  std::array<Regions, 4> regions_;
  int entity_ = 0;
  std::array<std::vector<int>, 3> entity_of_element_;
  std::vector<PeriodicPairs> periodic_entities_;
  std::array<Middles, 4> middles_;
  bool has_lost_curvature_ = false;
};

}  // namespace specfrac
