#pragma once

#include "discretization/domain.h"
#include "output/results.h"
#include "problems/noise_settings.h"
#include "problems/time_settings.h"
#include "solvers/fractional_inverse.h"

namespace specfrac {

/// Every section of the parameter file.
Parameters declare_all_parameters();

/// How functions of the operator are computed.
struct Numerics {
  MethodChoice method;
  double tolerance;
  SolverSettings solver;

  /// BURA on the batched solver, for reference solutions and error estimates.
  Numerics with_default_method(double new_tolerance) const;
};

/// One problem with one method, read and checked. Construction is cheap: it builds no mesh.
struct Case {
  Case(const Communicator& comm, const Parameters& given, Log& log);

  Domain domain;
  Parameters parameters;
  Equation equation;
  Numerics numerics;
  TimeSettings time;
  NoiseSettings noise;
  bool writes_extension;
};

/// The species at the nodes, and what there is to say about them.
struct Solution {
  std::vector<Vector> values;
  Run run;

  /// Fills in the run's sizes, statistics and errors. Throws ComputationError for values that are not finite.
  void measure(const Case& problem, const Space& space);
  NamedValues named_values() const;
};

}  // namespace specfrac
