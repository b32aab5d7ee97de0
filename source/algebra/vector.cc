// Sums, norms and scalings of vectors.

#include "algebra/vector.h"

#include <cmath>

#include "specfrac/base/error.h"

namespace specfrac {

double dot(const Communicator& comm, const Vector& a, const Vector& b) {
  return comm.sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
}

double sum(const Communicator& comm, const Vector& values) {
  return comm.sum(std::accumulate(values.begin(), values.end(), 0.0));
}

double largest_magnitude(const Communicator& comm, const Vector& values) {
  double largest = 0;
  for (const double value : values)
    if (!(std::abs(value) <= largest)) largest = std::isnan(value) ? HUGE_VAL : std::abs(value);
  return comm.max(largest);
}

double unit_of(const Communicator& comm, const Vector& values) {
  const double largest = largest_magnitude(comm, values);
  if (std::isinf(largest)) throw ComputationError("a value is too large for double precision");
  return std::ldexp(1.0, std::ilogb(std::max(largest, 1e-300)));
}

double normalize(const Communicator& comm, Vector& values) {
  const double unit = unit_of(comm, values);
  values = scaled(1 / unit, std::move(values));
  return unit;
}

void add_scaled(Vector& y, double factor, const Vector& x) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * x[i];
}

Vector scaled(double factor, Vector x) {
  for (double& value : x) value *= factor;
  return x;
}

}  // namespace specfrac
