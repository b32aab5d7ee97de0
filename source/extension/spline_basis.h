// The functions of y in which the extension is sought.

#pragma once

#include <vector>

namespace specfrac {

/// B-splines N_0, N_1, ... of greatest smoothness on ascending break points.
class SplineBasis {
 public:
  using Real = long double;

  SplineBasis(const std::vector<Real>& breaks, int degree);

  int size() const { return static_cast<int>(knots_.size()) - degree_ - 1; }
  /// N_element(y), ..., N_{element + degree}(y): all that do not vanish on that element.
  std::vector<Real> values(int element, Real y) const { return recurrence(element, y, degree_); }
  /// The derivatives of φ_j = N_0 + ... + N_j for j = element, ..., element + degree − 1. Each is a multiple of one
  /// B-spline of lower degree, so no digits cancel.
  std::vector<Real> summed_derivatives(int element, Real y) const;

 private:
  std::vector<Real> recurrence(int element, Real y, int degree) const;

  int degree_;
  std::vector<Real> knots_;
};

}  // namespace specfrac
