// White noise and Matérn fields, as the user asks for them.

#pragma once

#include "base/hash.h"
#include "steady/steady.h"

namespace specfrac {

/// The section "Noise".
struct NoiseSettings {
  double amplitude;
  int samples;
  std::uint64_t seed;

  static void declare(Parameters& parameters);
  static NoiseSettings read(const Parameters& parameters);

  WhiteNoise sample(int number) const { return {amplitude, mix(seed, number)}; }
};

/// If Noise/Smoothness is set, the parameters of the equation whose solution is that Matérn field.
Parameters with_matern_equation(Parameters parameters, const MeshTraits& mesh);

}  // namespace specfrac
