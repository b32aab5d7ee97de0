// What the fast transform and the dense eigendecomposition have in common.

#pragma once

#include "algebra/vector.h"

namespace specfrac {

/// An eigenbasis of A. The ranks share out the modes in a way of their own. All functions are collective.
class Modes {
 public:
  virtual ~Modes() = default;

  /// Those of this rank's modes. A null vector has exactly 0.
  virtual Vector eigenvalues() const = 0;
  /// The amplitudes of M⁻¹ load.
  virtual Vector analyse(const Vector& load) = 0;
  /// The function that has these amplitudes.
  virtual Vector synthesise(Vector amplitudes) = 0;
};

}  // namespace specfrac
