// Proves a lower bound of λ1 from a solution of A v = 1 that is still far from converged.

#pragma once

#include "algebra/pencil.h"

namespace specfrac {

/// Whether v leads to a φ > 0 with S φ ≥ (share/max |v|) · diag(load) φ in every row, where the load is M 1. That
/// proves λ1 ≥ share/max |v|, whatever v is, if S has no positive coupling and M no negative entry. The exact v proves
/// a share of 0.9.
bool yields_supersolution(const Pencil& pencil, const Vector& load, const Vector& v, double share);

}  // namespace specfrac
