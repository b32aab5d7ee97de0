// The function that a column of a table gives.

#pragma once

#include <optional>

#include "base/box_tree.h"

namespace specfrac {

/// A function given by its values at points. A grid is interpolated multilinearly, also if its coordinates are rounded
/// or some of its points are missing. For scattered points the nearest one counts.
class DataTable {
 public:
  DataTable(std::string name, std::vector<Point> points, std::vector<double> values, int dimension);

  /// Throws InputError for a point well outside the data.
  double operator()(const Point& point) const;

 private:
  using Axes = std::array<std::vector<double>, 3>;

  void find_grid();
  /// Returns whether each point is that near to a node, and shares it only with repetitions of itself.
  bool place_on_grid(const Point& tolerances, double rounding);
  void fill_gaps();
  void find_reach();
  bool reaches(const Point& point) const;
  double interpolated(const Point& point) const;

  std::string name_;
  int dimension_;
  std::vector<Point> points_;
  std::vector<double> values_;
  Axes axes_;
  std::vector<double> grid_;     ///< x runs fastest. It is empty if the points are scattered.
  std::optional<BoxTree> tree_;  ///< unless they fill a grid
  Box reach_;
  std::vector<std::pair<Point, double>> hull_;  ///< directions, with the greatest height of a point along each
};

}  // namespace specfrac
