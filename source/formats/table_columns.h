// From the columns of a file to points and values.

#pragma once

#include "formats/table_file.h"

namespace specfrac {

/// Whether it goes up by 1 from 0 or 1.
bool counts_rows(const TableColumn& column);

/// Throws InputError. `first_row` starts the message if there are too few columns, or too many.
Table arrange_columns(const std::string& name, std::vector<TableColumn> columns, bool has_header, int dimension,
                      const std::string& first_row);

}  // namespace specfrac
