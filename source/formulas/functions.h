// The functions and constants that formulas may use.

#pragma once

#include <string>

namespace mu {
class Parser;
}

namespace specfrac {

/// Adds to muparser's own, and replaces those that lose digits.
void define_functions(mu::Parser& parser);

/// Whether muparser then has a function or a constant of this name.
bool is_built_in(const std::string& name);

/// Functions that only translated formulas call. They have long names, since users may name constants freely.
constexpr const char* square_function = "specfrac_square";
constexpr const char* cube_function = "specfrac_cube";
constexpr const char* round_function = "specfrac_round";

}  // namespace specfrac
