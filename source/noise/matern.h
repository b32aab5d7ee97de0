// The equation whose solution is a Matérn field.

#pragma once

#include "equation/equation.h"

namespace specfrac {

struct MaternField {
  double smoothness;
  double variance;  ///< or 1 if it varies
  /// Those of its entries that vary in space.
  std::vector<Field> lengths;  ///< one for each axis, or none
  std::optional<Field> varying_variance;

  /// β in the condition H∇u·n + β √(n·Hn) u = 0 of an open side.
  double open_coefficient() const;
};

struct Matern {
  Parameters parameters;
  std::optional<MaternField> field;
};

/// Sets the entries of the equation, and Noise/Amplitude to the part of η that is constant.
Matern matern_equation(Parameters parameters, const MeshTraits& mesh, const Scope& scope);

/// Gives the boundaries that no entry names the Robin condition that disturbs the covariance least.
void open_unnamed_boundaries(const MaternField& field, Equation& equation);

}  // namespace specfrac
