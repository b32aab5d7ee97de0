// Formats, splits and compares text, and reads numbers.

#include "base/text.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/join.hpp>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <limits>
#include <numeric>

namespace specfrac {
namespace {

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string scientific(double value, int decimals) { return cat(std::scientific, std::setprecision(decimals), value); }

std::string fixed(double value, int decimals) { return cat(std::fixed, std::setprecision(decimals), value); }

std::string all_digits(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string trim(std::string_view text) {
  const char* blanks = " \t\r\n\f\v";
  const auto first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return "";
  return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::string lower(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::string canonical(std::string_view name) {
  std::string result;
  for (char letter : lower(trim(name))) {
    if (letter == '\t') letter = ' ';
    if (letter != ' ' || result.back() != ' ') result += letter;
  }
  return result;
}

std::string unquote(const std::string& text) {
  const bool quoted =
      text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.find(text[0], 1) == text.size() - 1;
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::string join(const std::vector<std::string>& parts, const std::string& separator) {
  return boost::algorithm::join(parts, separator);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  if (trim(text).empty()) return pieces;
  int depth = 0;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') quoted = !quoted;
    if (quoted) continue;
    if (text[i] == '(' || text[i] == '[') ++depth;
    if (text[i] == ')' || text[i] == ']') --depth;
    if (text[i] == separator && depth == 0) {
      pieces.push_back(trim(text.substr(start, i - start)));
      start = i + 1;
    }
  }
  pieces.push_back(trim(text.substr(start)));
  return pieces;
}

std::vector<std::string> split_list(std::string text) {
  std::replace(text.begin(), text.end(), ';', ',');
  return split(text, ',');
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 200;
  std::string result(text.substr(0, longest));
  std::replace_if(
      result.begin(), result.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  return text.size() > longest ? result + "..." : result;
}

std::optional<double> parse_decimal(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || !std::isfinite(value)) return std::nullopt;
  if (result.ptr == end) return value;
  if (*result.ptr != 'd' && *result.ptr != 'D') return std::nullopt;
  std::string fortran(text);
  fortran[result.ptr - text.data()] = 'e';
  return parse_decimal(fortran);
}

std::optional<double> parse_number(const std::string& text) {
  const auto slash = text.find('/');
  const auto numerator = parse_decimal(trim(text.substr(0, slash)));
  if (slash == std::string::npos || !numerator) return numerator;
  const auto denominator = parse_decimal(trim(text.substr(slash + 1)));
  if (!denominator || *denominator == 0 || !std::isfinite(*numerator / *denominator)) return std::nullopt;
  return *numerator / *denominator;
}

std::vector<double> parse_numbers(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string& word : split(canonical(join(split_list(text), " ")), ' '))
    numbers.push_back(parse_number(word).value_or(NAN));
  return numbers;
}

std::string nearest(const std::string& word, const std::vector<std::string>& candidates) {
  std::string best;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const auto& candidate : candidates) {
    const std::size_t distance = edit_distance(canonical(excerpt(word)), canonical(candidate));
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

}  // namespace specfrac
