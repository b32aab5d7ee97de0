// Takes the marks between thousands out of a number, and tells the decimal mark by the cells that allow one only.

#include "formats/table_numbers.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

std::optional<double> value_of(std::string cell, char decimal_mark) {
  const std::string marks{decimal_mark == '.' ? ',' : '.', ' ', '\''};
  if (const std::size_t first = cell.find_first_of(marks); first != std::string::npos) {
    const std::size_t start = cell.find_first_not_of("+-");
    const std::size_t end = std::min(cell.find(decimal_mark), cell.size());
    if (first == start || first > start + 3 || cell[start] == '0' || end < first || (end - first) % 4 != 0 ||
        cell.find_first_of("eEdD") < end)
      return std::nullopt;
    const char mark = cell[first];
    for (std::size_t at = end; at > first;) {
      if (cell[at -= 4] != mark) return std::nullopt;
      cell.erase(at, 1);
    }
    if (cell.find_first_of(marks) != std::string::npos) return std::nullopt;
  }
  std::replace(cell.begin(), cell.end(), decimal_mark, '.');
  return parse_decimal(cell);
}

}  // namespace

Readings::Readings(const std::string& cell) : with_point(value_of(cell, '.')), with_comma(value_of(cell, ',')) {}

int count_numbers(const std::vector<std::string>& cells) {
  return static_cast<int>(std::count_if(cells.begin(), cells.end(), [](const std::string& cell) {
    const Readings readings(cell);
    return readings.with_point || readings.with_comma;
  }));
}

void DecimalMark::see(const Readings& cell, std::size_t line) {
  if (cell.with_point == cell.with_comma) return;
  std::size_t& first = !cell.with_comma                                          ? point_
                       : !cell.with_point                                        ? comma_
                       : std::abs(*cell.with_point) < std::abs(*cell.with_comma) ? doubtful_point_
                                                                                 : doubtful_comma_;
  if (first == 0) first = line;
}

/// Where no cell tells, the separator does: semicolons go with decimal commas, and all others with points.
bool DecimalMark::is_comma(char separator, const std::function<std::string(std::size_t)>& describe_line) const {
  if (point_ > 0 && comma_ > 0)
    throw InputError(cat(describe_line(std::max(point_, comma_)), " mixes decimal marks: line ", point_,
                         " has a point, and line ", comma_, " a comma. Use one of them throughout"));
  if (point_ > 0 || comma_ > 0) return comma_ > 0;
  if (const std::size_t line = separator == ';' ? doubtful_point_ : doubtful_comma_; line > 0)
    throw InputError(
        cat(describe_line(line), " is ambiguous: its ", separator == ';' ? "point" : "comma",
            " may mark decimals or thousands. Save the table with four decimals, or with no marks for thousands"));
  return separator == ';';
}

}  // namespace specfrac
