// Pieces of a mesh that touch without sharing their nodes.

#pragma once

#include "mesh_repair/rim.h"

namespace specfrac {

/// Takes coincident free faces of different pieces off the rim, with a note. Returns the node that stands for each
/// node, or nothing if there is no seam. Throws InputError for pieces that overlap, or whose nodes do not match.
/// A face is free if its tag is one of `free_tags`.
std::vector<int> join_seams(MeshData& mesh, Rim& rim, const std::vector<bool>& free_tags);

}  // namespace specfrac
