// Golub and Welsch's method: the nodes are the eigenvalues of the matrix of Jacobi's recurrence.

#include "rational/gauss_rule.h"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace specfrac {

std::vector<GaussNode> gauss_rule(int points, long double a, long double b) {
  using Real = long double;
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

  // The Jacobi recurrence. Its first entries are written with the factors cancelled that vanish for a + b = 0 or −1.
  Vector diagonal(points);
  Vector beside(points - 1);
  for (int j = 0; j < points; ++j) {
    const Real s = 2 * j + a + b;
    diagonal[j] = (1 + (a - b) / (s + 2) * (j == 0 ? 1 : (a + b) / s)) / 2;
    if (j > 0) beside[j - 1] = std::sqrt(j * (j + a) * (j + b) / (s + 1) * (j == 1 ? 1 : (j + a + b) / (s - 1))) / s;
  }
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
  solver.computeFromTridiagonal(diagonal, beside, Eigen::EigenvaluesOnly);

  const Real mass = std::beta(a + 1, b + 1);
  std::vector<GaussNode> rule;
  for (const Real t : solver.eigenvalues()) {
    // Christoffel's formula: the weight is the reciprocal sum of the squared orthonormal polynomials.
    Real previous = 0;
    Real value = 1;
    Real squares = 1;
    for (int j = 0; j + 1 < points; ++j) {
      const Real next = ((t - diagonal[j]) * value - (j > 0 ? beside[j - 1] * previous : 0)) / beside[j];
      previous = value;
      value = next;
      squares += value * value;
    }
    rule.push_back({t, mass / squares});
  }
  return rule;
}

}  // namespace specfrac
