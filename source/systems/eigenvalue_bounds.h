// What the sizes of the cells and of the domain tell about λ1 without any solve.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// This rank's greatest diameter²/(least eigenvalue of a) of a cell, with a constant that covers lumped trilinear
/// elements.
double crossing_time(const Space& space, const Field& diffusion, int space_dimension);

/// Whether eigenvalue_floor applies: to linear simplices that fill a part of their space, with one constant diffusion
/// and Dirichlet conditions all round.
bool has_eigenvalue_floor(const Space& space, const Species& species, const Equation& equation);

/// A lower bound of λ1 where the potential is not negative, from the box round the mesh and the greatest crossing time
/// of all ranks. It is 0 if the diffusion is far from diagonal. Collective.
double eigenvalue_floor(const Space& space, const Species& species, double crossing);

}  // namespace specfrac
