// Finds a row's comment and its separator, outside quotes, and cuts it there.

#include "formats/table_rows.h"

#include <algorithm>

#include "base/text.h"

namespace specfrac {
namespace {

/// The mark that `text` starts with, in any of the spreadsheets' languages. Hashes alone are a number too wide to show.
std::string error_mark(const std::string& text) {
  const std::size_t end = std::min(text.find_first_of(",;\t\" "), text.size());
  const std::string word = text.substr(0, end);
  const bool is_shouted = word.size() > 3 && (word.back() == '!' || word.back() == '?') &&
                          std::none_of(word.begin(), word.end(), [](char c) { return c >= 'a' && c <= 'z'; });
  const bool is_too_wide =
      word.size() > 2 && word.find_first_not_of('#') == std::string::npos && end < text.size() && text[end] != ' ';
  const bool is_missing = word == "#N/A" || word == "#NV" || word == "#N/D" || word == "#N/B";
  return is_shouted || is_too_wide || is_missing ? word : "";
}

std::vector<std::string> cut_at(const std::string& line, const std::string& separators) {
  const bool is_blank = separators == " ";
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool opens_unit = is_blank && !is_quoted && (line[i] == '[' || line[i] == '(');
    if (const auto end = opens_unit ? line.find(line[i] == '[' ? ']' : ')', i) : i;
        opens_unit && end != std::string::npos) {
      cells.back() += line.substr(i, end - i + 1);
      i = end;
    } else if (line[i] == '"') {
      is_quoted = !is_quoted;
      if (is_quoted && i > 0 && line[i - 1] == '"') cells.back() += '"';
    } else if (is_quoted || separators.find(line[i]) == std::string::npos) {
      cells.back() += line[i];
    } else if (!is_blank || (i > 0 && line[i - 1] != ' ' && line.find_first_not_of(' ', i) != std::string::npos)) {
      const char next = line[std::min(line.find_first_not_of(' ', i), line.size())];
      if (!is_blank || (next != '[' && next != '(')) cells.emplace_back();  // a unit stays with its name
    }
  }
  return cells;
}

}  // namespace

TableRow split_row(const std::string& line) {
  TableRow row;
  std::string own;
  std::string bare;  // what stands outside quotes
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') is_quoted = !is_quoted;
    if (line[i] == '#') {
      const bool starts_cell = i == 0 || std::string_view(",;\t\" ").find(line[i - 1]) != std::string_view::npos;
      if (starts_cell && row.error.empty() && !row.is_comment) row.error = error_mark(line.substr(i, 40));
      if (!is_quoted && !trim(own).empty()) break;
      if (!is_quoted) {
        row.is_comment = true;
        continue;
      }
    }
    own += line[i];
    if (!is_quoted) bare += line[i];
  }
  const bool has_decimal_commas = bare.find(';') != std::string::npos || trim(bare).find('\t') != std::string::npos;
  const std::string separators = bare.find(';') != std::string::npos   ? ";"
                                 : has_decimal_commas                  ? "\t"
                                 : bare.find(',') != std::string::npos ? ","
                                                                       : " ";
  for (std::string& cell : cut_at(own, separators)) {
    std::string number = cell = trim(cell);
    if (has_decimal_commas) std::replace(number.begin(), number.end(), ',', '.');
    std::replace(number.begin(), number.end(), '\t', ' ');
    const std::vector<std::string> words = cut_at(number, " ");  // some files mix their separators
    if (std::all_of(words.begin(), words.end(),
                    [](const std::string& word) { return parse_decimal(word).has_value(); }))
      row.cells.insert(row.cells.end(), words.begin(), words.end());
    else
      row.cells.push_back(std::move(cell));
  }
  return row;
}

std::string without_unit(const std::string& name) {
  const bool has_unit = !name.empty() && (name.back() == ']' || name.back() == ')');
  const std::string rest = trim(name.substr(0, has_unit ? name.find_first_of("[(") : name.find(" / ")));
  return rest.empty() ? name : rest;
}

}  // namespace specfrac
