// The arrays that Gmsh's data sections make up.

#pragma once

#include "mesh_repair/mesh_builder.h"

namespace specfrac {

/// Sections of one name add to each other, so partitions are joined and the last time step stays.
class GmshData {
 public:
  using Id = MeshBuilder::Id;

  explicit GmshData(MeshBuilder& builder) : builder_(builder) {}

  /// Comes before each element is added to the builder.
  void start_element(Id tag, const std::vector<Id>& nodes, int corners);
  void start_section(const std::string& name, ArrayPlace place, int components);
  /// For values at corners, those of each node of the element in turn. What the mesh lacks is passed over.
  void set(Id tag, const std::vector<double>& values);
  void finish();

  /// Whether any section will need the corners of the elements.
  bool keeps_corners = false;

 private:
  MeshBuilder& builder_;
  std::vector<Id> tags_;
  std::vector<int> corners_;
  std::unordered_map<Id, int> element_of_tag_;
  std::vector<MeshArray> arrays_;
  std::size_t current_ = 0;
};

}  // namespace specfrac
