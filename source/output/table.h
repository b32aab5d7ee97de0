// Convergence tables.

#pragma once

#include "output/summary.h"

namespace specfrac {

/// The runs of a study, one to a row. Columns that would be empty are left out.
class StudyTable {
 public:
  explicit StudyTable(const Summary& summary);

  std::string text() const;
  /// With all digits.
  std::string csv() const;
  std::string latex() const;

 private:
  struct Cell {
    std::string shown;
    std::string exact;
  };
  using Column = std::vector<Cell>;  ///< the heading comes first

  void add_column(const Summary& summary, const std::string& heading, const std::function<Cell(const Run&)>& cell_of);
  std::string rows(std::size_t first, std::size_t end, const std::string& separator, const std::string& row_end,
                   const std::function<std::string(const Column&, const Cell&)>& format) const;

  std::vector<Column> columns_;
};

}  // namespace specfrac
