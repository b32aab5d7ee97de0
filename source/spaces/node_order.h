// The order of a mesh's unknowns in which the solver's passes over the matrix are fastest.

#pragma once

#include "algebra/sparse_matrix.h"
#include "base/point.h"

namespace specfrac {

/// The first n nodes, so that coupled ones lie close in memory.
std::vector<int> local_order(const SparseRows& matrix, const std::vector<Point>& points, int n, int dimension);

}  // namespace specfrac
