// The two kinds of error that specfrac throws.

#pragma once

#include <stdexcept>

namespace specfrac {

/// The user's input is at fault. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The computation failed or missed its tolerance. The program exits with status 1.
class ComputationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace specfrac
