// The matrix files of `specfrac matrix`.

#pragma once

#include <string>
#include <vector>

#include "algebra/triplet.h"

namespace specfrac {

/// A real matrix in Matrix Market form, with symmetry written out and indices from 0.
struct MarketMatrix {
  std::string name;
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::vector<Triplet> entries;

  /// Coordinate or array; real, integer or pattern; general or symmetric. Throws InputError.
  static MarketMatrix parse(const std::string& name, std::string bytes);
};

}  // namespace specfrac
