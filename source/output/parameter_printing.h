// Parameters as text, for parameters.prm and the manual.

#pragma once

#include "specfrac/base/parameters.h"

namespace specfrac {

/// A documented parameter file with the present values.
std::string print_as_prm(const Parameters& parameters);
/// The reference in docs/parameters.md.
std::string print_as_markdown(const Parameters& parameters);

}  // namespace specfrac
