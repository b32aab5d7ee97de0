// The interval that holds the eigenvalues of A, on which a rational function must be accurate.

#pragma once

#include "algebra/null_space.h"

namespace specfrac {

/// low ≤ λ1 ≤ first_above and λN ≤ high, where λ1 is the least eigenvalue outside the null space.
struct Spectrum {
  double low = 0;
  double first_above = 0;
  double high = 0;
  /// M ≥ mass_floor · diag(M)
  double mass_floor = 1;
};

/// S⁻¹ load to about the given relative error.
using RoughSolve = std::function<Vector(const Vector& load, double reduction)>;

/// `high` and `mass_floor`, which need no solve. The lower bounds are left at the least that rounding can resolve.
Spectrum upper_spectrum(const Pencil& pencil);

/// All bounds. `sharp` asks for λ1 within about 1%, at the cost of several solves.
Spectrum bound_spectrum(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly, bool sharp);

}  // namespace specfrac
