// The function that a column of a table gives.

#pragma once

#include <optional>

#include "base/box_tree.h"

namespace specfrac {

/// A function given by its values at points. A full grid is interpolated multilinearly; for scattered points the
/// nearest one counts.
class DataTable {
 public:
  DataTable(std::string name, std::vector<Point> points, std::vector<double> values, int dimension);

  /// Throws InputError for a point well outside the data.
  double operator()(const Point& point) const;

 private:
  void arrange_as_grid();

  std::string name_;
  int dimension_;
  std::vector<Point> points_;
  std::vector<double> values_;
  std::array<std::vector<double>, 3> axes_;
  std::optional<BoxTree> scattered_;
  Box reach_;
};

}  // namespace specfrac
