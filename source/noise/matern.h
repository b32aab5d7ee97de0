// The equation whose solution is a Matérn field.

#pragma once

#include "equation/equation.h"

namespace specfrac {

/// The entries of a Matérn covariance that vary in space.
struct VaryingCovariance {
  std::vector<Field> lengths;  ///< one for each axis, or none
  std::optional<Field> variance;
};

struct Matern {
  Parameters parameters;
  VaryingCovariance varying;
};

/// Sets the entries of the equation, and Noise/Amplitude to the part of η that is constant.
Matern matern_equation(Parameters parameters, const MeshTraits& mesh, const Scope& scope);

}  // namespace specfrac
