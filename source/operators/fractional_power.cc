// Applies whole powers of A, and then a fractional inverse for what is too much (survey §8.1).

#include "operators/fractional_power.h"

#include <cmath>

namespace specfrac {

FractionalPower::FractionalPower(EllipticOperator& a, const MethodChoice& method, double alpha, double tolerance)
    : a_(a), whole_(static_cast<int>(std::ceil(alpha))) {
  if (whole_ == alpha) return;
  // The inverse's tolerance refers to its largest value, and must hold at its smallest.
  const Spectrum& spectrum = a.spectrum();
  const double range = std::pow(spectrum.high / spectrum.first_above, whole_ - alpha);
  inverse_.emplace(a, method, whole_ - alpha, 0, tolerance / std::max(range, 1.0));
}

Vector FractionalPower::operator()(const Vector& u) const {
  // The products come first: applied last, they would amplify the error of the solves.
  const Pencil& pencil = a_.pencil();
  Vector load = pencil.stiffness_times(u);
  for (int power = 1; power < whole_; ++power) load = pencil.stiffness_times(pencil.solve_mass(std::move(load)));
  return inverse_ ? (*inverse_)(load) : pencil.solve_mass(std::move(load));
}

}  // namespace specfrac
