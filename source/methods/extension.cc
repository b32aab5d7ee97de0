// The method extension: it picks the height and the mesh of the cylinder (survey §4.1).

#include "methods/extension.h"

#include <cmath>

namespace specfrac {
namespace {

constexpr int most_elements = 512;

void declare_extension(Parameters& parameters) {
  parameters.declare("Method/Splines", "cubic", Rule::choice({"linear", "cubic"}),
                     "linear elements or C² cubic splines in y.");
  parameters.declare("Method/Elements", "", Rule::integer(1, most_elements),
                     "the number M of elements in y, in place of the tolerance.");
  parameters.declare("Method/Grading", "", Rule::real(1, 500),
                     "γ in y_j = Y (j/M)^γ. By default 1.5/α for linear and 3.5/α for cubic splines.");
  parameters.declare("Method/Height", "", Rule::real(1e-3, 1e3),
                     "the height Y in units of δ^-1/2. By default it follows from the tolerance.");
}

}  // namespace

Extension::Extension(const Parameters& parameters)
    : spline_degree_(parameters.text("Method/Splines") == "cubic" ? 3 : 1),
      elements_(optional_integer(parameters, "Method/Elements")),
      grading_(optional_real(parameters, "Method/Grading")),
      height_(optional_real(parameters, "Method/Height")) {
  if (!parameters.has_value("Method/Degree")) return;
  if (elements_) parameters.reject("Method/Elements", "set either this or Method/Degree");
  elements_ = std::max(1, *optional_integer(parameters, "Method/Degree", most_elements) - spline_degree_ + 1);
}

Cylinder Extension::cylinder(const Target& target) const {
  const double grading = grading_.value_or(std::min((spline_degree_ + 0.5) / target.alpha, 500.0));
  const double height = height_.value_or(std::log(8 / target.tolerance) / 2);  // truncation costs about 2 e^-2Y
  const auto build = [&](int elements) { return Cylinder(target.alpha, {elements, spline_degree_, grading, height}); };
  return build(elements_ ? *elements_
                         : least_effort(target, 2, most_elements, [&](int m) { return build(m).trace(); }));
}

Approximation Extension::approximate(const Target& target) const {
  return {cylinder(target).trace().with_reaction(target.q), elements_.has_value()};
}

MethodEntry extension_entry() { return {"extension", create_method<Extension>, declare_extension}; }

}  // namespace specfrac
