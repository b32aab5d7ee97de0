// The values that a mesh file gives its nodes and cells.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// Nodes and elements count in the order in which the builder got them. NaN stands for no value.
struct MeshArray {
  std::string name;
  ArrayPlace place = ArrayPlace::nodes;
  int components = 1;
  std::vector<double> values;
  /// For values at corners: each element has room for 8, and these are their nodes.
  std::vector<int> corner_nodes = {};
  std::string fault = {};  ///< why it has no values, as the rest of a sentence about it
};

/// The arrays, and the cells that they live on. Those keep the file's nodes, so that values may jump at a seam.
struct MeshArrays {
  MeshData mesh;
  std::vector<int> element_of_cell;
  /// The last nodes lie in the centres of these cells, which were split.
  std::vector<Element> centred_cells;
  std::vector<MeshArray> arrays;
};

}  // namespace specfrac
