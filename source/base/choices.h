// Entries that take one of a few names, read as types. A list of choices is a container of items with a member `name`,
// and is the only place that spells those names.

#pragma once

#include <iterator>
#include <stdexcept>

#include "specfrac/base/parameters.h"

namespace specfrac {

/// An item that stands for a value of an enum.
template <typename Value>
struct Named {
  const char* name;
  Value value;
};

/// Declares an entry that takes the names of the list. The first is the default.
template <typename List>
void declare_choice(Parameters& parameters, const std::string& path, const List& list, const std::string& help) {
  std::vector<std::string> names;
  names.reserve(std::size(list));
  for (const auto& item : list) names.emplace_back(item.name);
  parameters.declare(path, names[0], Rule::choice(names), help);
}

/// The item that such an entry names.
template <typename List>
const auto& chosen(const Parameters& parameters, const std::string& path, const List& list) {
  for (const auto& item : list)
    if (parameters.text(path) == item.name) return item;
  throw std::logic_error(path + " was declared with another list");
}

template <typename List, typename Value>
const char* name_of(Value value, const List& list) {
  for (const auto& item : list)
    if (item.value == value) return item.name;
  throw std::logic_error("a value is missing from its list");
}

}  // namespace specfrac
