// What every solver does: a weighted sum of solutions of shifted systems.

#pragma once

#include <memory>

#include "algebra/error_bound.h"
#include "algebra/spectrum.h"
#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

using Terms = std::vector<PartialFractions::Term>;

/// How a sum of solves went. Errors are in the M-norm.
struct Outcome {
  int iterations = 0;   ///< the most that a shift took
  double error = 0;     ///< a bound of what the iterations have left
  double rounding = 0;  ///< what rounding would add if it all fell on the first eigenvector

  void add(const Outcome& other) {
    iterations = std::max(iterations, other.iterations);
    error += other.error;
    rounding += other.rounding;
  }
};

/// What a multigrid solver can do for a finer space. Vectors hold 8 lanes for each unknown, one for each of at most 8
/// terms.
class LaneSolver {
 public:
  virtual ~LaneSolver() = default;

  /// Adds each (S + s_i M)⁻¹ load to its lane. The tolerance holds for their weighted sum. Returns whether it did.
  virtual bool solve_each(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                          Vector& lanes) = 0;
  /// Replaces each load by about (S + s_i M)⁻¹ of it, linearly and symmetrically. Loads must be within 1e±12.
  virtual void precondition(const Terms& terms, double* lanes) = 0;
};

/// The number of values per unknown that holds the solutions of at most 8 terms side by side.
inline int lane_width(const Terms& terms) { return terms.size() <= 4 ? 4 : 8; }

class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;

  /// Adds Σ c_i (S + s_i M)⁻¹ load to u, within `tolerance` in the M-norm and up to a null vector. The shifts ascend.
  /// Throws ComputationError if the tolerance is out of reach.
  virtual Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                                Vector& u) = 0;
  /// Sets each of the lanes to its own (S + s_i M)⁻¹ load. The tolerance holds for the sum of their errors, weighted
  /// by the coefficients. Unless a solver knows better, it takes them one by one.
  virtual Outcome solve_apart(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                              Vector& lanes);
  /// Null unless it has a multigrid hierarchy that serves all shifts.
  virtual LaneSolver* lanes() { return nullptr; }
};

/// A solver that also works before the spectrum is known, and so serves to find it.
class ExploringSolver : public ShiftedSolver {
 public:
  virtual Vector solve_roughly(const Vector& load, const RoughGoal& goal) = 0;
};

[[noreturn]] void throw_not_converged(double shift, int iterations, double excess);

}  // namespace specfrac
