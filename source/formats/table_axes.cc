// Ranks each name's claim to an axis, and gives each axis to the strongest.

#include "formats/table_axes.h"

#include <algorithm>
#include <array>
#include <regex>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

enum class Claim { none, by_letter, by_meaning, plain };

/// A name such as v_x has the letter only, and may well be that of a value.
Claim claim_of(const std::string& name, int axis) {
  constexpr std::size_t longest_name = 60;
  if (name.size() > longest_name || parse_decimal(name)) return Claim::none;
  if (plain_axis_of(name) == axis) return Claim::plain;
  static const auto patterns = [] {
    const std::string place = "(co_?ord(inate)?s?|pos(ition)?|points?|loc(ation)?|cent(er|re|roid)|node|grid|utm|axis)";
    const std::string unit = "(in_)?([kcmun]?m|met(er|re)s?|ft|in|mi|px|deg(rees)?|dd)";
    const std::array<const char*, 3> synonyms{"|lon(g|gitude)?|lng|east(ing)?", "|lat(itude)?|north(ing)?", ""};
    std::array<std::array<std::regex, 2>, 3> all;
    for (int d = 0; d < 3; ++d)
      all[d] = {
          std::regex(cat("(", place, "_?|decimal)?(", "xyz"[d], synonyms[d], ")(_?", place, ")?(_", unit, ")?_?")),
          std::regex(cat("(.*_)?(", "xyz"[d], synonyms[d], ")(_.*|\\d+)?"))};
    return all;
  }();
  static const std::regex gaps("[^a-z0-9]+");
  const std::string words = std::regex_replace(lower(without_unit(name)), gaps, "_");
  return std::regex_match(words, patterns[axis][0])   ? Claim::by_meaning
         : std::regex_match(words, patterns[axis][1]) ? Claim::by_letter
                                                      : Claim::none;
}

}  // namespace

std::string without_unit(const std::string& name) {
  const bool has_unit = !name.empty() && (name.back() == ']' || name.back() == ')');
  const std::string rest = trim(name.substr(0, has_unit ? name.find_first_of("[(") : name.find(" / ")));
  return rest.empty() ? name : rest;
}

int plain_axis_of(const std::string& name) {
  const std::string own = lower(without_unit(name));
  for (int d = 0; d < 3; ++d)
    for (const std::string& known : {cat("xyz"[d]), cat("points:", d), cat("points_", d), cat("coordinates:", d)})
      if (own == known) return d;
  return -1;
}

std::vector<int> columns_of_axes(const std::vector<std::string>& names, int dimension) {
  std::vector<int> columns(dimension, -1);
  std::vector<Claim> best(dimension, Claim::none);
  for (int d = 0; d < dimension; ++d) {
    std::vector<Claim> claims;
    for (const std::string& name : names) {
      const Claim claim = claim_of(name, d);
      claims.push_back(claim == Claim::by_letter && static_cast<int>(claims.size()) >= dimension ? Claim::none : claim);
    }
    const auto first = std::max_element(claims.begin(), claims.end());
    const auto second = std::find(first + 1, claims.end(), best[d] = *first);
    if (best[d] > Claim::by_letter && second != claims.end())
      throw InputError(cat("the columns '", excerpt(names[first - claims.begin()]), "' and '",
                           excerpt(names[second - claims.begin()]), "' may both be ", "xyz"[d],
                           "; name just one of them so"));
    if (best[d] != Claim::none && second == claims.end()) columns[d] = static_cast<int>(first - claims.begin());
  }
  // A lone 'lat' behind the coordinates is a value.
  const bool has_plane = columns[0] >= 0 && columns[std::min(dimension - 1, 1)] >= 0;
  for (int d = 0; d < dimension; ++d)
    if ((best[d] < Claim::plain && columns[d] >= dimension && !has_plane) ||
        std::count(columns.begin(), columns.begin() + d, columns[d]) > 0)
      columns[d] = -1;
  return columns;
}

bool names_an_axis(const std::vector<std::string>& cells, int at_least) {
  int count = 0;
  for (int d = 0; d < 3; ++d)
    count += std::any_of(cells.begin(), cells.end(),
                         [&](const std::string& cell) { return claim_of(cell, d) > Claim::by_letter; })
                 ? 1
                 : 0;
  return count >= at_least;
}

}  // namespace specfrac
