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
  /// If not, `low` and `first_above` are only the least that rounding can resolve.
  bool has_lower_end = true;
};

/// When a solve may stop that knows nothing of the spectrum.
struct RoughGoal {
  enum class Kind {
    energy,     ///< the relative error in the energy norm is below `size`, or the relative residual below size/1000
    residual,   ///< the relative residual is below `size`
    landscape,  ///< r_i ≤ (1 − size · u_i/max u) · load_i in every row, where the load is M 1
    one_step
  };
  Kind kind;
  double size = 0;
  double shift = 0;
  /// If set, it is shown the iterates that come near the goal, before their residual is known, and may end the solve.
  std::function<bool(const Vector&)> suffices{};
};

/// About (S + shift M)⁻¹ load.
using RoughSolve = std::function<Vector(const Vector& load, const RoughGoal& goal)>;

/// `high` and `mass_floor`, which need no solve.
Spectrum upper_spectrum(const Pencil& pencil);

/// A lower bound of λN that is mostly within 1% of it, from some 50 products and solves with M.
double last_eigenvalue_from_below(const Pencil& pencil);

/// All bounds, from the eigenvalues themselves.
Spectrum box_spectrum(const UniformBox& box);

/// A lower bound of λ1 + shift from the solution u of (S + shift M) u = load, for a diffusion operator. It is 0 unless
/// the load has one sign throughout.
double bound_by_solution(const Pencil& pencil, const Vector& load, const Vector& u);

/// All bounds. `sharp` asks for λ1 within about 1%, at the cost of several solves.
Spectrum bound_spectrum(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly, bool sharp);

/// Brings `low` too within about 2% of λ1, at the cost of 30 solves or more.
void sharpen_lower_end(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly,
                       Spectrum& spectrum);

}  // namespace specfrac
