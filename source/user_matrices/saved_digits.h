// How far the entries of a user's matrix may be from the numbers that were meant.

#pragma once

#include "algebra/vector.h"

namespace specfrac {

/// The rounding that a list of numbers shows: to some significant digits, to some decimals, or to single precision.
class SavedDigits {
 public:
  SavedDigits(const Communicator& comm, const Vector& values);

  /// Whether the numbers have lost digits against double precision.
  bool is_rounded() const { return digits_ > 0; }
  int digits() const { return digits_; }
  /// The most by which a value may be off.
  double worst_error(double value) const;
  /// The same, but a value that ends well before the last digit, such as −1, counts as exact.
  double likely_error(double value) const;

 private:
  int digits_ = 0;
  double last_decimal_ = 0;  ///< the finest place value in the list
  bool is_single_ = false;
};

}  // namespace specfrac
