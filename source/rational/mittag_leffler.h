// The functions that solve the scalar equation ∂^β y + x y = f at t = 1, for 0 < β ≤ 1 and x ≥ 0.

#pragma once

#include <complex>
#include <vector>

namespace specfrac {

/// Both are right to about 1e-14 of their value at x = 0, and at β = 1 to rounding.
class MittagLeffler {
 public:
  explicit MittagLeffler(double beta);

  /// E_β(−x): the solution for y(0) = 1 and f = 0.
  double relaxation(double x) const;
  /// E_(β,β+1)(−x) = (1 − E_β(−x))/x: the solution for y(0) = 0 and f = 1.
  double response(double x) const;

 private:
  struct Node {
    std::complex<double> power;  ///< p^β
    std::complex<double> of_relaxation;
    std::complex<double> of_response;
  };

  double sum(std::complex<double> Node::*weight, double x) const;

  std::vector<Node> nodes_;  ///< none at β = 1
};

}  // namespace specfrac
