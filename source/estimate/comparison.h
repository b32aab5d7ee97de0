// The estimate from the solutions of all species at two degrees.

#pragma once

#include "estimate/error_estimate.h"
#include "problem/problem.h"

namespace specfrac {

/// The α with which u grows like distance^2α from a boundary. A function of A has that of the power that it falls
/// like. `least_eigenvalue` need only have the right order of magnitude.
double boundary_exponent(const Equation& equation, const Species& species, double least_eigenvalue);

/// `exponents` holds that α for each species.
ErrorEstimate compare_degrees(const Domain& domain, const Vector& exponents, const Space& space,
                              const std::vector<Vector>& values, const Space& companion,
                              const std::vector<Vector>& companion_values);

}  // namespace specfrac
