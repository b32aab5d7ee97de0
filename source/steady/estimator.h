// The error estimate of a steady solve.

#pragma once

#include "discretization/error_estimate.h"
#include "problem/solution.h"

namespace specfrac {

/// Solves the same problem with elements of the next degree, only as exactly as the comparison needs. The difference
/// holds every part of the error: interpolation, pollution, lumping, the data and the rational function.
///
/// `expected` is a guess of the error, such as the last cycle's, or 0.
ErrorEstimate estimate_by_enrichment(Problem& problem, const Space& space, const Solution& solution, double expected);

}  // namespace specfrac
