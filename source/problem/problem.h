// What every kind of run starts from.

#pragma once

#include "domain/domain.h"
#include "operators/operator_function.h"
#include "problem/initial_frame.h"

namespace specfrac {

/// How functions of the operator are computed.
struct Numerics {
  MethodChoice method;
  double tolerance;
  SolverSettings solver;
  Promise promise = Promise::of_result;  ///< of a steady solve

  /// BURA on the fastest solver, for reference solutions and error estimates.
  Numerics with_default_method(double new_tolerance) const;
};

/// A formula in lambda.
inline SpectralFunction function_of(const Expression& formula) {
  return {[formula](double z) { return formula.with_variables({}, 0, &z); }, formula.label()};
}

/// One equation on one domain, with one method. Construction is cheap: it builds no mesh.
struct Problem {
  Problem(Domain own_domain, Parameters own_parameters, const Scope& scope);

  Domain domain;
  Parameters parameters;
  Equation equation;
  Numerics numerics;
  std::vector<Point> probes;
  bool writes_extension;
  std::optional<InitialFrame> initial_frame = std::nullopt;
};

}  // namespace specfrac
