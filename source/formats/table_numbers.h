// The numbers in the cells of a table, with either decimal mark.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace specfrac {

/// A cell's value if the decimal mark is a point, and if it is a comma. The other mark, a blank or an apostrophe may
/// stand between thousands. "1,300" has two values, and "0,25" has one.
struct Readings {
  explicit Readings(const std::string& cell);

  std::optional<double> with_point;
  std::optional<double> with_comma;
};

int count_numbers(const std::vector<std::string>& cells);

/// Gathers from all the cells of a table which mark it has.
class DecimalMark {
 public:
  void see(const Readings& cell, std::size_t line);

  /// Throws InputError, with a line of the file, if cells disagree or none tells.
  bool is_comma(char separator, const std::function<std::string(std::size_t)>& describe_line) const;

 private:
  // The first line with each kind of cell, or 0.
  std::size_t point_ = 0;
  std::size_t comma_ = 0;
  std::size_t doubtful_point_ = 0;
  std::size_t doubtful_comma_ = 0;
};

}  // namespace specfrac
