// Small tools for text and for the numbers in it.

#pragma once

#include <cstdint>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace specfrac {

template <typename... Parts>
std::string cat(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

std::string scientific(double value, int decimals = 2);
std::string fixed(double value, int decimals = 2);
/// The shortest text that reads back as the same double.
std::string all_digits(double value);

std::string trim(std::string_view text);
std::string lower(std::string text);
/// Lower case with single spaces: the form in which names are compared.
std::string canonical(std::string_view name);
std::string unquote(const std::string& text);
std::string join(const std::vector<std::string>& parts, const std::string& separator = ", ");
/// Trimmed pieces between those separators that stand outside brackets and double quotes.
std::vector<std::string> split(std::string_view text, char separator);
/// The same, at commas and semicolons.
std::vector<std::string> split_list(std::string text);
/// A bounded, printable copy of a piece of input, for messages.
std::string excerpt(std::string_view text);

/// A finite decimal number, Fortran's 1d-3 included.
std::optional<double> parse_decimal(std::string_view text);
/// A decimal number or a fraction such as 1/4.
std::optional<double> parse_number(const std::string& text);

/// Such numbers between commas, semicolons or blanks. A word that is none gives NaN.
std::vector<double> parse_numbers(const std::string& text);

/// The candidate at the least edit distance.
std::string nearest(const std::string& word, const std::vector<std::string>& candidates);

}  // namespace specfrac
