// Reads the precision off the shortest decimal form of each number.

#include "user_matrices/saved_digits.h"

#include <array>
#include <charconv>
#include <cmath>

namespace specfrac {
namespace {

/// Numbers this short are typed, not rounded. Longer ones than the second are as good as double.
constexpr int fewest_rounded_digits = 5;
constexpr int most_rounded_digits = 14;
/// A few units in the last place, since an entry is the result of some arithmetic.
constexpr double error_in_double = 2e-15;
constexpr double error_in_single = 2.4e-7;

struct Decimal {
  int digits;
  int exponent;  ///< of the first digit

  double place_of(int digit) const { return std::pow(10.0, exponent - digit + 1); }
};

Decimal decimal_of(double value) {
  std::array<char, 32> text{};
  char* end = std::to_chars(text.begin(), text.end(), std::abs(value), std::chars_format::scientific).ptr;
  char* mark = std::find(text.begin(), end, 'e');
  return {std::max(1, static_cast<int>(mark - text.begin()) - 1), mark == end ? 0 : std::atoi(mark + 1)};
}

}  // namespace

SavedDigits::SavedDigits(const Communicator& comm, const Vector& values) {
  int most = 0;
  int finest = INT32_MAX;
  bool is_single = true;
  std::array<double, 2> seen{};  // most matrices repeat their entries
  for (auto value = values.begin(); value != values.end() && (is_single || most <= most_rounded_digits); ++value) {
    if (*value == 0 || *value == seen[0] || *value == seen[1] || !std::isfinite(*value)) continue;
    seen = {*value, seen[0]};
    const Decimal decimal = decimal_of(*value);
    most = std::max(most, decimal.digits);
    finest = std::min(finest, decimal.exponent - decimal.digits + 1);
    is_single = is_single && std::abs(*value) < 1e38 &&
                std::abs(static_cast<float>(*value) - *value) <= 0.51 * decimal.place_of(decimal.digits);
  }
  most = static_cast<int>(comm.max(most));
  finest = static_cast<int>(comm.min(finest));
  is_single = !comm.any(!is_single);
  if (most < fewest_rounded_digits || finest == 0) return;  // whole numbers are exact, too
  is_single_ = is_single && most >= 8;
  digits_ = is_single_ ? 7 : most <= most_rounded_digits ? most : 0;
  last_decimal_ = std::pow(10.0, finest);
}

double SavedDigits::worst_error(double value) const {
  if (!is_rounded() || is_single_ || value == 0)
    return (is_single_ ? error_in_single : error_in_double) * std::abs(value);
  return std::max(decimal_of(value).place_of(digits_), last_decimal_) / 2 + error_in_double * std::abs(value);
}

double SavedDigits::likely_error(double value) const {
  const double worst = worst_error(value);
  if (!is_rounded() || value == 0) return worst;
  const Decimal decimal = decimal_of(value);
  return decimal.place_of(decimal.digits) > 1000 * worst ? error_in_double * std::abs(value) : worst;
}

}  // namespace specfrac
