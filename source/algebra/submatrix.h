// Picks rows and columns of a matrix, or of two that share their pattern.

#pragma once

#include "algebra/sparse_matrix.h"

namespace specfrac {

/// These rows and columns of a square matrix, in this order and with sorted rows.
PairedRows submatrix(const PairedRows& square, const std::vector<int>& indices);
/// The same in the memory of `square`, if the indices ascend.
PairedRows submatrix(PairedRows&& square, const std::vector<int>& indices);

}  // namespace specfrac
