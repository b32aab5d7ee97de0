// The class of the method extension, which the output of U(x, y) needs too.

#pragma once

#include "extension/cylinder.h"
#include "methods/families.h"

namespace specfrac {

/// The trace of the extension to a truncated cylinder (survey §4.1).
class Extension : public Method {
 public:
  explicit Extension(const Parameters& parameters);

  Approximation approximate(const Target& target) const override;
  /// The cylinder whose trace approximate() returns.
  Cylinder cylinder(const Target& target) const;

 private:
  int spline_degree_;
  std::optional<int> elements_;
  std::optional<double> grading_;
  std::optional<double> height_;
};

}  // namespace specfrac
