// The coefficients of the Runge-Kutta methods that take kinetics and diffusion together.

#pragma once

#include <Eigen/Core>

namespace specfrac {

/// An L-stable method whose last stage is its result, and whose implicit stages all have one diagonal entry γ.
///
/// A method may start with an explicit stage, which would need A^α u. But its matrix then has a null vector (1, κ). So
/// U_i − κ_i u follows the implicit stages alone, with the slopes G_i − κ_i G(u), and those need no product.
struct Tableau {
  Eigen::MatrixXd matrix;  ///< of the implicit stages
  Eigen::VectorXd times;
  Eigen::VectorXd offsets;  ///< κ, which is 0 without an explicit stage
  /// A step's solves may err by their tolerance over this, in all.
  double gain_of_errors;
  /// The kinetics of each stage as an explicit partner foretells them, from those at the start and in earlier stages.
  /// Empty without a partner.
  Eigen::MatrixXd forecasts = {};
  /// The difference to an embedded method is the sum of these times U_i − u. Empty without one.
  Eigen::VectorXd error_weights = {};
  /// The same for τ³ u‴.
  Eigen::VectorXd third_weights = {};

  int stages() const { return static_cast<int>(times.size()); }
  bool has_partner() const { return forecasts.size() > 0; }
};

/// Backward Euler, Alexander's method, or Kennedy and Carpenter's ARK4(3)6L[2]SA, for the orders 1, 2 and 4.
const Tableau& tableau_of_order(int order);

}  // namespace specfrac
