// Steady problems drawn at random, with a taste for hard ones.

#pragma once

#include "support/assembled.h"
#include "support/reference.h"

namespace specfrac {

/// A mesh with about so many nodes, coefficients, boundary conditions, a source, α, q and a tolerance. Some meshes are
/// written to `mesh_file`.
Entries draw_problem(Dice& dice, double nodes, const std::string& mesh_file);

}  // namespace specfrac
