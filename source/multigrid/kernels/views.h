// The plain data that all kernels share.

#pragma once

namespace specfrac {

constexpr int most_lanes = 8;

template <typename Real>
struct RowsView {
  const int* start;
  const int* column;
  const Real* value;
};

}  // namespace specfrac
