// The options and values on a command line.

#pragma once

#include <map>

#include "specfrac/base/parameters.h"

namespace specfrac {

using Words = std::vector<std::string>;

/// The options of one command, all of which also take --set. Every fault is an InputError.
class Arguments {
 public:
  Arguments(const Words& words, const Words& with_values, const Words& switches);

  bool has(const std::string& name) const { return values_.count(name) > 0; }
  /// All values of an option. Those that belong to no option go by the name "words".
  Words list(const std::string& name) const { return has(name) ? values_.at(name) : Words{}; }
  std::string text(const std::string& name) const;
  double number(const std::string& name, const Rule& rule) const;
  double reaction() const { return has("reaction") ? number("reaction", Rule::real(0)) : 0; }

  void expect_no_words() const;
  void apply_overrides(Parameters& parameters) const;

 private:
  std::map<std::string, Words> values_;
};

}  // namespace specfrac
