// Parses the words of a command with Boost.Program_options.

#include "cli/arguments.h"

#include <boost/program_options.hpp>

#include "base/text.h"
#include "formats/parameter_file.h"
#include "specfrac/base/error.h"

namespace specfrac {

namespace options = boost::program_options;

Arguments::Arguments(const Words& words, const Words& with_values, const Words& switches) {
  options::options_description known;
  known.add_options()("set", options::value<Words>())("words", options::value<Words>());
  for (const std::string& name : switches) known.add_options()(name.c_str(), "");
  for (const std::string& name : with_values) {
    if (name == "interval")
      known.add_options()("interval", options::value<Words>()->multitoken());
    else
      known.add_options()(name.c_str(), options::value<std::string>());
  }
  // Without short options, a negative number is a value.
  using namespace options::command_line_style;
  options::variables_map parsed;
  try {
    options::store(options::command_line_parser(words)
                       .options(known)
                       .positional(options::positional_options_description().add("words", -1))
                       .style(allow_long | long_allow_adjacent | long_allow_next)
                       .run(),
                   parsed);
  } catch (const options::error& error) {
    throw InputError(cat(error.what(), "; see specfrac --help"));
  }
  for (const auto& [name, value] : parsed) {
    Words& own = values_[name];
    if (const auto* several = boost::any_cast<Words>(&value.value())) own = *several;
    if (const auto* one = boost::any_cast<std::string>(&value.value())) own = {*one};
  }
}

std::string Arguments::text(const std::string& name) const {
  if (!has(name) || values_.at(name).at(0).empty())
    throw InputError(cat("--", name, " and its value are missing; see specfrac --help"));
  return values_.at(name).at(0);
}

double Arguments::number(const std::string& name, const Rule& rule) const {
  Parameters one;
  one.declare("--" + name, "0", rule, "");
  one.set("--" + name, text(name), "the command line");
  return one.real("--" + name);
}

void Arguments::expect_no_words() const {
  if (has("words")) throw InputError(cat("unexpected argument '", excerpt(list("words")[0]), "'; see specfrac --help"));
}

void Arguments::apply_overrides(Parameters& parameters) const {
  for (const std::string& assignment : list("set")) apply_override(assignment, parameters);
}

}  // namespace specfrac
