// From a formula as a mathematician writes it to one that muparser reads the same way.

#pragma once

#include "formulas/expression.h"

namespace specfrac {

struct Translation {
  std::string text;  ///< with commas between the components
  bool is_bare_list;
  std::set<std::string> fields;  ///< those that the text uses
  /// Parts of the text that are piecewise constant, and change wherever the whole has a jump or a kink.
  std::set<std::string> switches;
  /// Parts of which one changes its sign wherever the whole has a pole.
  std::set<std::string> divisors;
};

/// The names, numbers and operators of a formula. The last is empty.
std::vector<std::string> tokens_of(const std::string& text);

/// muparser reads a < x < b as (a < x) < b, and knows neither square brackets nor tensors.
///
/// `value_of` evaluates translated text without variables. Throws InputError, but leaves unknown names to muparser.
Translation translate(const std::string& formula, const Scope& scope,
                      const std::function<double(const std::string&)>& value_of);

}  // namespace specfrac
