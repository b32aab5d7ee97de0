// Groups that name points, curves or surfaces other than faces of the boundary, and groups of bare nodes.

#pragma once

#include "mesh_repair/rim.h"

namespace specfrac {

struct NodeSet {
  int group;
  std::string name;
  std::vector<int> nodes;
};

/// Whether the set has all corners of a cell, and so stands for a region.
bool fills_a_cell(const MeshData& mesh, const NodeSet& set);

/// Puts the faces of the rim between the nodes of a set into its group. With `reaches_inside`, the other nodes
/// become inner faces, edges or points of that group: the largest that they span.
void apply_node_set(const MeshData& mesh, const NodeSet& set, bool reaches_inside, Rim& rim, Regions& regions);

/// Gives a mesh its boundary and its inner parts. `regions` has the groups of the file for each dimension, and
/// `lesser` the elements of each dimension below the faces.
void set_boundaries(MeshData& mesh, const Rim& rim, const std::array<Regions, 4>& regions,
                    const std::array<std::vector<Element>, 4>& lesser);

}  // namespace specfrac
