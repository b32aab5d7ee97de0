// Limits that several parts of the program must agree on.

#pragma once

namespace specfrac {

/// Higher powers of A leave the range of double precision.
constexpr double largest_alpha = 50;

}  // namespace specfrac
