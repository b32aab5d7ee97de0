// Evaluates B-splines by the Cox-de Boor recurrence.

#include "extension/spline_basis.h"

namespace specfrac {

using Real = SplineBasis::Real;

SplineBasis::SplineBasis(const std::vector<Real>& breaks, int degree) : degree_(degree), knots_(breaks) {
  knots_.insert(knots_.begin(), degree, breaks.front());
  knots_.insert(knots_.end(), degree, breaks.back());
}

std::vector<Real> SplineBasis::recurrence(int element, Real y, int degree) const {
  const int span = element + degree_;
  std::vector<Real> result{1};
  for (int p = 1; p <= degree; ++p) {  // Cox-de Boor
    std::vector<Real> raised(p + 1, 0);
    for (int i = 0; i < p; ++i) {
      const Real left = knots_[span + 1 + i - p];
      const Real right = knots_[span + 1 + i];
      raised[i] += (right - y) / (right - left) * result[i];
      raised[i + 1] += (y - left) / (right - left) * result[i];
    }
    result = std::move(raised);
  }
  return result;
}

std::vector<Real> SplineBasis::summed_derivatives(int element, Real y) const {
  std::vector<Real> result = recurrence(element, y, degree_ - 1);
  for (int i = 0; i < degree_; ++i)
    result[i] *= -degree_ / (knots_[element + i + degree_ + 1] - knots_[element + i + 1]);
  return result;
}

}  // namespace specfrac
