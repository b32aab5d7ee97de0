// The exact solutions that formulas know as box_constant and box_checkerboard.

#pragma once

namespace specfrac {

/// The exact solution of (−Δ)^α u = 1 on the unit box with u = 0 on its boundary, to about 1e-10.
double box_constant_solution(double alpha, const double* x, int dimension);
/// The same for f = Π sign(x_d − 1/2).
double box_checkerboard_solution(double alpha, const double* x, int dimension);

}  // namespace specfrac
