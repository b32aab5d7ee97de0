// Splits the rows of a table as spreadsheets save them, and finds the columns by their header.

#include "formats/table_file.h"

#include <algorithm>
#include <numeric>

#include "formats/input_file.h"
#include "formats/scanner.h"

namespace specfrac {
namespace {

/// Fields between commas or blanks. With semicolons or tabs between the fields, a comma is a decimal mark.
std::vector<std::string> fields_of(std::string line) {
  const bool has_decimal_commas = line.find_first_of(";\t") != std::string::npos;
  for (char& letter : line)
    letter = letter == ';' || letter == '"' ? ' ' : letter != ',' ? letter : has_decimal_commas ? '.' : ' ';
  return split(canonical(line), ' ');
}

}  // namespace

PointValues parse_table(const std::string& name, const std::string& bytes, int dimension) {
  PointValues table;
  Scanner scanner(name, decode_text(bytes));
  std::vector<std::size_t> columns(dimension + 1);  // of the coordinates, then of the value
  std::iota(columns.begin(), columns.end(), 0);
  while (!scanner.at_end()) {
    const std::string line = scanner.line();
    const std::vector<std::string> fields = fields_of(line.substr(0, line.find('#')));
    const auto numbers =
        std::count_if(fields.begin(), fields.end(), [](const auto& field) { return parse_decimal(field).has_value(); });
    const bool has_all_columns = fields.size() == columns.size();
    if (fields.empty() || (table.points.empty() && numbers < dimension)) {  // a title or a header
      for (int d = 0; d < dimension && has_all_columns; ++d) {
        const std::string axis(1, "xyz"[d]);
        const auto named =
            std::find_if(columns.begin(), columns.end(), [&](std::size_t c) { return fields[c] == axis; });
        if (named != columns.end()) std::swap(columns[d], *named);
      }
      continue;
    }
    if (!has_all_columns || numbers <= dimension)
      scanner.fail(
          cat("expected ", dimension, " coordinates and a value, all finite, but found '", excerpt(line), "'"));
    Point& point = table.points.emplace_back();
    for (int d = 0; d < dimension; ++d) point[d] = *parse_decimal(fields[columns[d]]);
    if (!(norm(point) < 1e50)) scanner.fail("a coordinate is above 1e50");
    table.values.push_back(*parse_decimal(fields[columns.back()]));
  }
  if (table.points.size() < 2) scanner.fail("the table needs at least two rows of numbers");
  return table;
}

}  // namespace specfrac
