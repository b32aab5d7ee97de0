// Tables of values at points, as Equation/Source file names them.

#pragma once

#include "base/point.h"

namespace specfrac {

struct TableColumn {
  std::string name;  ///< without its unit. It is empty if the table has no header.
  std::vector<double> values;
  std::string fault;  ///< the message for its first cell that holds no number
};

struct Table {
  std::vector<Point> points;
  std::vector<TableColumn> columns;  ///< at least one. If it is the only one, it has no fault.
};

/// Reads rows "x [y [z]] value", or the columns that a header names. Throws InputError with the line.
Table parse_table(const std::string& name, const std::string& bytes, int dimension);

}  // namespace specfrac
