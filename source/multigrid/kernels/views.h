// The plain data that all kernels share.

#pragma once

#include "algebra/rows_view.h"

namespace specfrac {

/// The most solutions that are kept apart, side by side for each unknown.
constexpr int most_lanes = 8;
/// Where only their sum counts, a batch may be twice as wide.
constexpr int widest_batch = 2 * most_lanes;

}  // namespace specfrac
