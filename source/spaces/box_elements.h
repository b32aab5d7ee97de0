// Elements of degree 1 on the built-in box.

#pragma once

#include "mesh/grid_block.h"
#include "spaces/space.h"

namespace specfrac {

/// The same space as FiniteElements gives on a box mesh with this block, with matrices from those of the axes.
std::unique_ptr<Space> make_box_elements(const Mesh& mesh, GridBlock block, const MeshTraits& traits, bool is_lumped);

}  // namespace specfrac
