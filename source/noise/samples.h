// The kind of run that draws several samples.

#pragma once

#include "noise/noise_settings.h"

namespace specfrac {

/// Solves for every sample of the noise on one set-up, and writes their pointwise mean and variance.
void run_samples(Problem& problem, const NoiseSettings& noise, Results& results);

}  // namespace specfrac
