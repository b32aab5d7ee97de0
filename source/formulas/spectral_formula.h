// Equation/Function: a formula in the eigenvalue.

#pragma once

#include "formulas/expression.h"

namespace specfrac {

/// A formula g in the variable lambda.
class SpectralFormula {
 public:
  /// Throws InputError unless it has one value, and depends on neither place nor time.
  SpectralFormula(const std::string& text, Scope scope, std::string label);

  /// Whether it is finite or not.
  double operator()(double eigenvalue) const { return expression_.with_variables({}, 0, &eigenvalue); }
  const std::string& label() const { return label_; }

 private:
  std::string label_;
  Expression expression_;
};

}  // namespace specfrac
