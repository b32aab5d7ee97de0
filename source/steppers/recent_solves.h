// What the last solves with one function of A know of the next.

#pragma once

#include <functional>

#include "algebra/pencil.h"

namespace specfrac {

/// The loads of successive stages and steps are nearly combinations of each other. So a new one is projected onto the
/// recent ones, whose solutions are known, and only the rest is solved for, with fewer digits (Fischer).
class RecentSolves {
 public:
  static constexpr std::size_t most_kept = 12;
  /// g(A) M⁻¹ load, within tolerance · max |g| · ‖M⁻¹ load‖_M.
  using Solver = std::function<Vector(const Vector& load, double tolerance)>;

  /// The pencil must outlive it. M ≥ mass_floor · diag(M).
  RecentSolves(const Pencil& pencil, double mass_floor) : pencil_(pencil), mass_floor_(mass_floor) {}

  /// Keeps the promise of the solver, which must stand for the same g in every call. Collective.
  Vector solve(Vector load, double tolerance, const Solver& solver);

 private:
  /// The loads are orthonormal with the inverse diagonal of M.
  struct Known {
    Vector load;
    Vector solution;
    double error;  ///< over max |g|
  };

  const Pencil& pencil_;
  double mass_floor_;
  std::vector<Known> known_;
};

}  // namespace specfrac
