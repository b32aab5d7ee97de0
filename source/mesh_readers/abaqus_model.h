// What an Abaqus file defines, and how that becomes a mesh.

#pragma once

#include <set>

#include "mesh_repair/mesh_builder.h"

namespace specfrac {

struct AbaqusType {
  std::optional<FileShape> shape;  ///< none for masses, springs and the like, which are no cells
  std::size_t nodes = 0;
  bool is_axisymmetric = false;
};

/// Looks a name such as c3d10mh up, in lower case.
std::optional<AbaqusType> abaqus_type(const std::string& name);

/// The elements and sets of all instances, numbered so that they do not clash.
struct AbaqusModel {
  using Id = MeshBuilder::Id;
  struct Cell {
    std::optional<FileShape> shape;
    std::vector<Id> nodes;
    std::vector<int> groups = {};
  };
  /// A face of an element, such as S2.
  struct Side {
    Id element;
    std::string name;
    int group;
  };

  std::map<Id, Cell> cells;
  std::vector<Side> sides;
  std::map<std::string, std::set<Id>> node_sets;     ///< by their names in lower case
  std::map<std::string, std::set<Id>> element_sets;  ///< likewise
  std::set<std::string> hidden_node_sets;
  std::map<std::string, int> groups;
  std::map<int, std::string> names;

  int group(const std::string& name);
  void add_to(MeshBuilder& builder);
};

}  // namespace specfrac
