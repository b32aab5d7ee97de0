#pragma once

#include "mesh/mesh_data.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

/// The section "Noise".
struct NoiseSettings {
  double amplitude;
  int samples;
  std::uint64_t seed;

  static void declare(Parameters& parameters);
  static NoiseSettings read(const Parameters& parameters);
};

/// If Noise/Smoothness is set, the parameters of the equation whose solution is that Matérn field.
Parameters with_matern_equation(Parameters parameters, const MeshTraits& mesh);

}  // namespace specfrac
