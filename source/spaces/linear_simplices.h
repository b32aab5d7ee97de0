// Elements of degree 1 on triangles or tetrahedra alone.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// The same space as FiniteElements gives, with closed formulas in place of its quadrature.
std::unique_ptr<Space> make_linear_simplices(const Mesh& mesh, const MeshTraits& traits, bool is_lumped);

}  // namespace specfrac
