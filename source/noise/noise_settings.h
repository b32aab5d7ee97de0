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
  VaryingCovariance varying;

  static void declare(Parameters& parameters);
  static NoiseSettings read(const Parameters& parameters, VaryingCovariance varying);

  /// The first sample. Collective. Throws InputError where a length or the variance is not positive.
  WhiteNoise on(const Space& space) const;
  std::uint64_t seed_of(int sample) const { return mix(seed, sample); }
};

}  // namespace specfrac
