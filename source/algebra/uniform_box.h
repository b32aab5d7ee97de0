// A pair (S, M) whose eigenvectors are products of sines and cosines, and its eigenvalues.

#pragma once

#include "base/halo.h"

namespace specfrac {

struct BoxAxis {
  enum class End { dirichlet, neumann, periodic };

  GlobalIndex cells;
  double cell_width;
  double diffusion;
  End low;
  End high;

  /// Of the unknowns along it, and of its modes.
  GlobalIndex size() const { return cells - (low == End::dirichlet ? 1 : 0) + (high == End::neumann ? 1 : 0); }
};

/// Equal cells, a constant diagonal diffusion and a constant potential.
struct UniformBox {
  enum class Stencil { differences, lumped, consistent };

  /// What one or several axes give to a mode. The modes of axes multiply, starting from the default.
  struct Symbol {
    double stiffness = 0;     ///< the eigenvalue without the potential
    double across = 1;        ///< its factor on the stiffness along other axes
    double inverse_mass = 1;  ///< lumped mass over mass

    Symbol operator*(const Symbol& other) const {
      return {stiffness * other.across + across * other.stiffness, across * other.across,
              inverse_mass * other.inverse_mass};
    }
  };

  Stencil stencil;
  std::vector<BoxAxis> axes;
  double potential;
  /// Of each owned unknown in the grid of all unknowns, where the first axis runs fastest.
  std::vector<GlobalIndex> places;

  /// Modes ascend in frequency, but on a periodic axis they are the cosines upwards and then the sines downwards.
  Symbol symbol(const BoxAxis& axis, GlobalIndex mode) const;
  /// The least eigenvalue that is not that of a null vector, and the greatest.
  std::pair<double, double> extreme_eigenvalues() const;
  bool has_null_vector() const;
};

}  // namespace specfrac
