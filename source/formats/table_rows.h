// The cells of a table as spreadsheets, pandas, R and ParaView save them.

#pragma once

#include <string>
#include <vector>

namespace specfrac {

struct TableRow {
  std::vector<std::string> cells;  ///< without their quotes, and with decimal points
  bool is_comment = false;
  std::string error;  ///< a spreadsheet's mark for a cell that failed, such as #DIV/0!
};

/// Semicolons or tabs split the cells, and then a comma is a decimal mark. Without them it takes commas, or else
/// blanks.
TableRow split_row(const std::string& line);

/// "depth" from "depth [m]" or "depth (m)".
std::string without_unit(const std::string& name);

}  // namespace specfrac
