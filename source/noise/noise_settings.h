// White noise and Matérn fields, as the user asks for them.

#pragma once

#include "base/hash.h"
#include "noise/matern.h"
#include "steady/steady.h"

namespace specfrac {

/// The section "Noise".
struct NoiseSettings {
  double amplitude;
  int samples;
  std::uint64_t seed;
  std::optional<MaternField> matern;

  static void declare(Parameters& parameters);
  static NoiseSettings read(const Parameters& parameters, std::optional<MaternField> matern);

  /// The factors that the formulas give. Collective. Throws InputError where a length or the variance is not positive.
  WhiteNoise on(const Space& space) const;
  /// The first sample, with the scaling that gives a Matérn field its variance. That takes some solves.
  WhiteNoise for_problem(const Problem& problem, const Space& space, SteadyProblem& steady) const;
  std::uint64_t seed_of(int sample) const { return mix(seed, sample); }
};

}  // namespace specfrac
