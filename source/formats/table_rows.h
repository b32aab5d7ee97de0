// The cells of a table as spreadsheets, pandas, R and ParaView save them.

#pragma once

#include <string>
#include <vector>

namespace specfrac {

struct TableRow {
  std::vector<std::string> cells;  ///< without their quotes
  bool is_comment = false;
  std::string error;  ///< a spreadsheet's mark for a cell that failed, such as #DIV/0!
};

/// A row whose quoted cell holds line breaks is one line, and empty ones after it keep the count.
std::vector<std::string_view> lines_of(std::string_view text);

/// The separator ' ' stands for any run of blanks and tabs.
TableRow split_row(const std::string& line, char separator);

/// Of the semicolon, the tab, the comma and the blank, the first that gives the most lines so many numbers.
char separator_of(const std::vector<std::string_view>& lines, int numbers);

}  // namespace specfrac
