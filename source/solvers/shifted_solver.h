#pragma once

#include <memory>

#include "algebra/spectrum.h"
#include "specfrac/base/parameters.h"
#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

struct SolverSettings {
  std::string name = "batched";
  std::string instructions = "auto";
  std::string precision = "auto";
  bool shortens = true;
  int groups = 1;
  int most_iterations = 2000;
  /// Told about every iteration, on all ranks.
  std::function<void(const std::string&)> progress;

  static void declare(Parameters& parameters);
  static SolverSettings read(const Parameters& parameters);
};

using Terms = std::vector<PartialFractions::Term>;

class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;

  /// Adds Σ c_i (S + s_i M)⁻¹ load to u, within `tolerance` in the M-norm. The shifts ascend. Returns the greatest
  /// number of iterations that a shift took, and throws ComputationError if the tolerance is out of reach.
  virtual int add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                            Vector& u) = 0;
};

[[noreturn]] void throw_not_converged(double shift, int iterations, double excess);

}  // namespace specfrac
