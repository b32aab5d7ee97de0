// An implicit stage for diffusion and kinetics together.

#pragma once

#include "steppers/stepper.h"

namespace specfrac {

/// σ V + A^α (V − w) + q V = R(U) + load with V = U − offset, for all species at one time.
struct CoupledStage {
  struct Part {
    double sigma;
    Vector load;
    Vector lifting;
    Vector offset = {};  ///< empty for 0
  };

  double t;
  double tolerance;           ///< of the solves
  double kinetics_tolerance;  ///< relative to the greatest value of each species
  std::vector<Part> parts = {};
};

/// U for given values of the kinetics at the unknowns, which may be none.
std::vector<Vector> diffuse(const CoupledStage& stage, std::deque<Diffusion>& diffusions,
                            const std::vector<Vector>& kinetics);

/// Replaces the values by U, and the kinetics by R(U) at the unknowns. Both come as first guesses, but the kinetics may
/// be none. Returns the species that is at fault if the iteration fails, or if the kinetics grow faster than σ, which
/// leaves no solution with a meaning.
std::optional<std::size_t> solve_stage(const CoupledStage& stage, std::deque<Diffusion>& diffusions,
                                       const ReactionRates& rates, std::vector<Vector>& values,
                                       std::vector<Vector>& kinetics);

}  // namespace specfrac
