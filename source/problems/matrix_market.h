#pragma once

#include "solvers/sparse_matrix.h"

namespace specfrac {

/// A real matrix in Matrix Market form, with symmetry written out and indices from 0.
struct MarketMatrix {
  std::string name;
  GlobalIndex rows = 0;
  GlobalIndex columns = 0;
  std::vector<Triplet> entries;

  /// Coordinate or array; real, integer or pattern; general or symmetric. Throws InputError.
  static MarketMatrix parse(const std::string& name, const std::string& bytes);
};

}  // namespace specfrac
