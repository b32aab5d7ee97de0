// The form in which matrix entries come from files and travel between ranks. It needs no MPI.

#pragma once

#include <cstdint>

namespace specfrac {

/// An entry of a matrix, by global indices.
struct Triplet {
  std::int64_t row;
  std::int64_t column;
  double value;
};

}  // namespace specfrac
