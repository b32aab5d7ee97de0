// Whether a species' operator on a uniform box has sines and cosines as its eigenvectors.

#pragma once

#include "systems/constrained_space.h"

namespace specfrac {

/// Whether the diffusion is a constant diagonal, and the potential a constant.
bool has_separable_coefficients(const Species& species, int space_dimension);
/// Whether a side of the built-in box that is not periodic has a Robin coefficient.
bool has_robin_side(const Species& species, const Equation& equation);

/// Null unless the space has a box grid, and the species passes both tests.
std::shared_ptr<const UniformBox> uniform_box_of(const ConstrainedSpace& space, const Equation& equation);

}  // namespace specfrac
