// On [−1, 1], ∫ exp(−x (1 − s)) P_k(s) ds = 2 exp(−x) i_k(x), with the modified spherical Bessel functions.

#include "steppers/duhamel.h"

#include <boost/math/special_functions/legendre.hpp>

#include "elements/reference_element.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::size_t most_pieces = 20000;

/// Σ c_k P_k(s)
template <typename Coefficients>
double legendre_sum(const Coefficients& c, double s) {
  double sum = c[0];
  double before = 1;
  double current = s;
  for (unsigned k = 1; k < c.size(); ++k) {
    sum += c[k] * current;
    before = std::exchange(current, boost::math::legendre_next(k, s, current, before));
  }
  return sum;
}

/// Σ c_k exp(−x) i_k(x). Their recurrence is stable downwards, and upwards where x is far above k. The libraries'
/// functions overflow without the factor exp(−x).
template <typename Coefficients>
double bessel_sum(const Coefficients& c, double x) {
  const int n = static_cast<int>(c.size());
  const double first = x > 0 ? -std::expm1(-2 * x) / (2 * x) : 1;
  if (x > n * n / 3.0) {
    double sum = c[0] * first;
    double before = first;
    double current = (1 - 1 / x) * first;
    for (int k = 1; k < n; ++k) {
      sum += c[k] * current;
      before = std::exchange(current, before - (2 * k + 1) / x * current);
    }
    return sum;
  }
  double ratio = 0;  // i_k/i_(k−1)
  double rest = 0;
  for (int k = n + 5 + static_cast<int>(6 * std::sqrt(x)); k > 0; --k) {
    ratio = x / (2 * k + 1 + x * ratio);
    if (k < n) rest = ratio * (c[k] + rest);
  }
  return first * (c[0] + rest);
}

}  // namespace

DuhamelIntegrals::DuhamelIntegrals(const Expression& g, const Vector& times, double shortest_pulse) {
  const auto for_each_sample = [&](double start, double length, const auto& visit) {
    const int count = terms + static_cast<int>(2 * length / shortest_pulse);
    for (int k = 0; k < count; ++k) visit((2 * k + 1.0) / count - 1, g({}, start + (k + 0.5) / count * length));
  };
  double size = 0;
  for_each_sample(0, times.back(), [&](double /*s*/, double value) { size = std::max(size, std::abs(value)); });
  const UnitRule gauss = gauss_rule_on(Shape::line, terms);
  double start = 0;
  for (const double time : times) {
    for (Vector ends{time}; !ends.empty();) {
      Piece piece{ends.back() - start, {}, ends.size() == 1};
      for (int q = 0; q < terms; ++q) {
        const double value = gauss.weights[q] * g({}, start + gauss.points[q][0] * piece.length);
        for (int k = 0; k < terms; ++k)
          piece.coefficients[k] += (2 * k + 1) * value * std::legendre(k, 2 * gauss.points[q][0] - 1);
      }
      double error = 0;
      for_each_sample(start, piece.length, [&](double s, double value) {
        error = std::max(error, std::abs(legendre_sum(piece.coefficients, s) - value));
      });
      // A short piece may err by more, as it must beside a root or where t is rounded.
      if (error > 1e-13 * size * std::max(10.0, times.back() / piece.length) && piece.length > 1e-14 * time) {
        ends.push_back(start + piece.length / 2);
        continue;
      }
      if (pieces_.size() > most_pieces + times.size())
        throw ComputationError(g.label() + ": it varies too fast in t for the scheme exact; set Time/Scheme = ark4");
      pieces_.push_back(piece);
      start = ends.back();
      ends.pop_back();
    }
  }
}

Vector DuhamelIntegrals::operator()(double b) const {
  Vector integrals;
  double integral = 0;
  for (const Piece& piece : pieces_) {
    integral =
        std::exp(-b * piece.length) * integral + piece.length * bessel_sum(piece.coefficients, b * piece.length / 2);
    if (piece.ends_at_time) integrals.push_back(integral);
  }
  return integrals;
}

}  // namespace specfrac
