// Vectors of which each rank holds a part. Functions that take a communicator are collective.

#pragma once

#include <functional>
#include <vector>

#include "base/communicator.h"

namespace specfrac {

using Vector = std::vector<double>;
using LinearMap = std::function<Vector(const Vector&)>;

double dot(const Communicator& comm, const Vector& a, const Vector& b);
double sum(const Communicator& comm, const Vector& values);
/// Infinite if a value is not a number.
double largest_magnitude(const Communicator& comm, const Vector& values);
/// The power of two near the largest magnitude. Throws ComputationError if a value is not finite.
double unit_of(const Communicator& comm, const Vector& values);
/// Divides by that and returns it, so that squares neither overflow nor underflow.
double normalize(const Communicator& comm, Vector& values);
/// y += factor · x
void add_scaled(Vector& y, double factor, const Vector& x);
/// y_i += a_i · b_i
void add_product(Vector& y, const Vector& a, const Vector& b);
Vector scaled(double factor, Vector x);

}  // namespace specfrac
