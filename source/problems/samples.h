#pragma once

#include "problems/case.h"

namespace specfrac {

/// Solves for every sample of the noise on one set-up, and writes their pointwise mean and variance.
void run_samples(Case& problem, Results& results);

}  // namespace specfrac
