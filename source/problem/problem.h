// What every kind of run starts from.

#pragma once

#include "domain/domain.h"
#include "operators/fractional_inverse.h"

namespace specfrac {

/// How functions of the operator are computed.
struct Numerics {
  MethodChoice method;
  double tolerance;
  SolverSettings solver;
  /// Whether the tolerance of a steady solve also holds relative to u.
  bool is_checked = true;

  /// BURA on the fastest solver, for reference solutions and error estimates.
  Numerics with_default_method(double new_tolerance) const;
};

/// One equation on one domain, with one method. Construction is cheap: it builds no mesh.
struct Problem {
  Problem(Domain own_domain, Parameters own_parameters, const Scope& scope);

  Domain domain;
  Parameters parameters;
  Equation equation;
  Numerics numerics;
  std::vector<Point> probes;
  bool writes_extension;
};

}  // namespace specfrac
