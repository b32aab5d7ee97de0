// The numbers that are reported of a solution and of its error.

#pragma once

#include "spaces/space.h"

namespace specfrac {

struct Statistics {
  double min;
  double max;
  double integral;
  double l2;
};

struct ErrorNorms {
  double l2;
  double linf;  ///< over the nodes and the quadrature points
  double h1;
};

double measure_of(const Space& space);
Statistics statistics_of(const Space& space, const Vector& u);
/// The norms of u − exact, or of u if there is no exact solution.
ErrorNorms error_of(const Space& space, const Vector& u, const Field* exact, double t);

}  // namespace specfrac
