// Compressed rows as plain pointers, which a loop can keep in registers.

#pragma once

namespace specfrac {

template <typename Real>
struct RowsView {
  const int* start;
  const int* column;
  const Real* value;
};

}  // namespace specfrac
