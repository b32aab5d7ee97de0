// Sums, norms and scalings of vectors.

#include "algebra/vector.h"

#include <array>
#include <cmath>

#include "specfrac/base/error.h"

namespace specfrac {

double dot(const Communicator& comm, const Vector& a, const Vector& b) {
  return comm.sum(std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0));
}

double sum(const Communicator& comm, const Vector& values) {
  return comm.sum(std::accumulate(values.begin(), values.end(), 0.0));
}

double largest_magnitude(const Communicator& comm, const Vector& values) {
  // Several maxima side by side, and no branch. A product with 0 is not 0 only for what is not finite.
  constexpr std::size_t ways = 8;
  std::array<double, ways> largest{};
  std::array<double, ways> faults{};
  const auto take = [&](std::size_t way, double value) {
    largest[way] = largest[way] > std::abs(value) ? largest[way] : std::abs(value);
    faults[way] += 0 * value;
  };
  const std::size_t whole = values.size() / ways * ways;
  for (std::size_t i = 0; i < whole; i += ways)
    for (std::size_t way = 0; way < ways; ++way) take(way, values[i + way]);
  for (std::size_t i = whole; i < values.size(); ++i) take(0, values[i]);
  const bool is_finite = std::accumulate(faults.begin(), faults.end(), 0.0) == 0;
  return comm.max(is_finite ? *std::max_element(largest.begin(), largest.end()) : HUGE_VAL);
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

void add_product(Vector& y, const Vector& a, const Vector& b) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += a[i] * b[i];
}

Vector scaled(double factor, Vector x) {
  for (double& value : x) value *= factor;
  return x;
}

}  // namespace specfrac
