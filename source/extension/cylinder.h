// The extra dimension y of the extension method (survey §4.1).

#pragma once

#include <vector>

#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// The mesh y_j = height (j/elements)^grading and the splines on it.
struct CylinderMesh {
  int elements;
  int spline_degree;
  double grading;
  double height;
};

/// The Caffarelli-Silvestre extension −∇·(y^(1−2α) ∇U) = 0, discretized and diagonalised in y:
///
///     U(·, y) = d_α Σ_i v_i(y) v_i(0) (I + θ_i A)⁻¹ f,     B v_i = θ_i K v_i,     v_iᵀ K v_i = 1.
class Cylinder {
 public:
  struct Mode {
    double theta;                 ///< 0 where rounding hides it
    std::vector<double> profile;  ///< d_α v(y_j) v(0) at the levels y_j
  };

  Cylinder(double alpha, const CylinderMesh& mesh);

  const std::vector<double>& levels() const { return levels_; }
  const std::vector<Mode>& modes() const { return modes_; }
  /// The map from f to U(·, 0) as a function of A, which approximates z^-α.
  PartialFractions trace() const;

 private:
  std::vector<double> levels_;
  std::vector<Mode> modes_;
};

}  // namespace specfrac
