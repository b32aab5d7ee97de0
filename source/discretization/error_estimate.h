// The size and the places of the error, and the cells to refine for it.

#pragma once

#include "discretization/space.h"

namespace specfrac {

struct ErrorEstimate {
  /// Of the L² error.
  double total = 0;
  /// Per cell, the share that arises there. The squares add up to that of the total.
  Vector indicators;
};

/// From the difference to a solution of the next degree on the same cells.
ErrorEstimate estimate_error(const Space& space, const Vector& u, const Space& enriched_space,
                             const Vector& enriched_u);

/// Refines the fewest cells that hold `fraction` of the squared estimate (Dörfler), and coarsens those whose parent
/// would still be far from refinement.
std::vector<Mark> mark_cells(const Communicator& comm, const Vector& indicators, double fraction, int dimension,
                             int degree);

}  // namespace specfrac
