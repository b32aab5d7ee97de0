// Parses a formula with the further name lambda, which other formulas leave to the user.

#include "formulas/spectral_formula.h"

#include "specfrac/base/error.h"

namespace specfrac {
namespace {

Scope with_eigenvalue(Scope scope, const std::string& label) {
  if (scope.constants.count("lambda") > 0)
    throw InputError(label + ": lambda is the eigenvalue here, so give the constant lambda another name");
  scope.variables = {"lambda"};
  return scope;
}

}  // namespace

SpectralFormula::SpectralFormula(const std::string& text, Scope scope, std::string label)
    : label_(std::move(label)), expression_(text, with_eigenvalue(std::move(scope), label_), label_) {
  expression_.expect_components({1}, "one value");
  if (expression_.uses_position() || expression_.uses("t"))
    expression_.reject("it may depend on lambda only, and not on x, y, z, t or a field; write a number in their place");
}

}  // namespace specfrac
