// An implicit stage for diffusion and kinetics together.

#pragma once

#include "steppers/stepper.h"

namespace specfrac {

/// σ U + A^α (U − w) + q U = R(U) + f + what the past gives, for all species at one time.
struct CoupledStage {
  double t;
  Vector sigmas;
  std::vector<Vector> loads;  ///< of the past
  double tolerance;           ///< of the solves
  double kinetics_tolerance;  ///< relative to the greatest value of each species
};

/// Replaces the values, which are its first guess, by U. `rates` is null without kinetics. Returns the species that
/// is at fault if the iteration fails, or if the kinetics grow faster than σ, which leaves no solution with a meaning.
std::optional<std::size_t> solve_stage(const CoupledStage& stage, std::deque<Diffusion>& diffusions,
                                       const ReactionRates* rates, std::vector<Vector>& values);

}  // namespace specfrac
