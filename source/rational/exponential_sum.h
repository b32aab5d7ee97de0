// The kernel of a fractional integral as a sum of exponentials.

#pragma once

#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// t^(β−1)/Γ(β) ≈ Σ c_i exp(−s_i t) for 0 < β ≤ 1, which in Laplace's variable is p^-β ≈ Σ c_i/(p + s_i). The kernel
/// and its integral are right to about 1e-7 for t from `shortest` to `longest`.
PartialFractions power_kernel(double beta, double shortest, double longest);

}  // namespace specfrac
