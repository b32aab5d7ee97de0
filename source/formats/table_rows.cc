// Has Boost cut a row at its comment and at its separators, outside quotes.

#include "formats/table_rows.h"

#include <algorithm>
#include <boost/tokenizer.hpp>

#include "base/text.h"
#include "formats/table_numbers.h"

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

using Separator = boost::escaped_list_separator<char>;

/// The place of the first '#' outside quotes, or the end.
std::size_t comment_in(const std::string& line) {
  if (line.find('#') == std::string::npos) return line.size();
  const std::string closed = line + "#";
  auto next = closed.begin();
  std::string before;
  Separator("", "#", "\"")(next, closed.end(), before);
  return next - closed.begin() - 1;
}

/// A unit in brackets stays with its name. A comma or semicolon before a blank is no part of a word.
std::vector<std::string> words_of(const std::vector<std::string>& pieces) {
  std::vector<std::string> words;
  bool is_in_unit = false;
  for (std::string piece : pieces) {
    if (!piece.empty() && (piece.back() == ',' || piece.back() == ';')) piece.pop_back();
    if (piece.empty()) continue;
    const bool goes_on = !words.empty() && (is_in_unit || piece[0] == '[' || piece[0] == '(');
    const std::string& word = goes_on ? words.back().append(" ").append(piece) : words.emplace_back(piece);
    const std::size_t last = word.find_last_of("[]()");
    is_in_unit = last != std::string::npos && (word[last] == '[' || word[last] == '(');
  }
  return words;
}

}  // namespace

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = text.substr(0, end);
    // Not so the inches in a title, or a quote in a comment.
    const std::size_t quote = line.rfind('"');
    const bool is_open = quote != std::string_view::npos && std::count(line.begin(), line.end(), '"') % 2 == 1 &&
                         line[0] != '#' &&
                         (quote == 0 || std::string_view(",;\t").find(line[quote - 1]) != std::string_view::npos);
    if (is_open && text.find('"', end) != std::string_view::npos)
      end = std::min(text.find('\n', text.find('"', end)), text.size());
    lines.push_back(text.substr(0, end));
    lines.resize(lines.size() + (is_open ? std::count(text.begin(), text.begin() + end, '\n') : 0));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

TableRow split_row(const std::string& line, char separator) {
  TableRow row;
  for (std::size_t at = line.find('#'); at != std::string::npos && row.error.empty(); at = line.find('#', at + 1)) {
    if (at == 0 || std::string_view(",;\t\" ").find(line[at - 1]) != std::string_view::npos)
      row.error = error_mark(line.substr(at, 40));
    if (at == comment_in(line)) break;
  }
  const std::size_t first = line.find_first_not_of(" \t");
  row.is_comment = first != std::string::npos && line[first] == '#';
  std::string own = row.is_comment ? line.substr(std::min(line.find_first_not_of('#', first), line.size())) : line;
  own.resize(comment_in(own));
  const Separator cuts("", separator == ' ' ? " \t" : std::string(1, separator), "\"");
  for (const std::string& cell : boost::tokenizer<Separator>(own, cuts)) row.cells.push_back(trim(cell));
  if (separator == ' ') row.cells = words_of(row.cells);
  return row;
}

char separator_of(const std::vector<std::string_view>& lines, int numbers) {
  constexpr std::size_t most_samples = 200;
  std::pair<int, char> best{0, ' '};
  for (const char separator : {';', '\t', ',', ' '}) {
    // In "0,5 1,5", a comma would leave a blank between two digits.
    const auto is_torn = [&](const std::string& cell) {
      return separator == ',' && cell.find(' ') != std::string::npos &&
             cell.find_first_not_of("0123456789.+-eE ") == std::string::npos;
    };
    int score = 0;
    for (std::size_t k = 0; k < lines.size(); k += lines.size() / most_samples + 1) {
      const TableRow row = split_row(std::string(lines[k]), separator);
      if (!row.is_comment && count_numbers(row.cells) >= numbers &&
          std::none_of(row.cells.begin(), row.cells.end(), is_torn))
        score += 2;
      else if (!row.is_comment && count_numbers(row.cells) > 0 && row.cells.size() > 1)
        score += 1;  // a table that is too narrow must be told so
    }
    if (score > best.first) best = {score, separator};
  }
  return best.second;
}

}  // namespace specfrac
