// The data of an equation on grids that are far finer than the cells.

#pragma once

#include "equation/equation.h"

namespace specfrac {

/// The width of the narrowest feature that a search of the data is sure to find, over the longest side of the domain's
/// bounding box.
constexpr double narrowest_feature(int dimension) { return std::array{1e-4, 1e-3, 2e-2}[dimension - 1]; }
/// The distance between samples at which a ball of that width holds one.
constexpr double sample_spacing(int dimension) { return std::array{5e-5, 7e-4, 1.1e-2}[dimension - 1]; }
/// Relative to the datum. Lower features are left to the estimate.
constexpr double lowest_feature = 1e-6;

/// A formula that may hide something from the nodes of the cells or boundary faces with its tag.
struct Datum {
  Expression formula;
  int tag;
  bool is_on_faces;
  bool is_diffusion;
};

/// The diffusion, the potential, the source, and the data and coefficients of the boundary conditions.
std::vector<Datum> searchable_data(const Equation& equation);

/// One datum's values on a grid, in which the first axis runs fastest.
class DataGrid {
 public:
  using Stations = std::array<std::vector<double>, 3>;
  using Index = std::array<std::size_t, 3>;

  DataGrid(const Expression& formula, const Stations& stations, const std::vector<Point>& points);

  /// Of the finite values.
  double least_magnitude() const { return least_; }
  double greatest_magnitude() const { return greatest_; }
  /// Smaller differences may come from rounding.
  double noise() const { return noise_; }
  /// Visits the values on each line along an axis, with the index of its first point.
  void for_each_line(int axis, const std::function<void(const std::vector<double>&, const Index&)>& visit) const;
  /// Of the highest peak, layer or front that spans less than half of one of its lines. The slope of u follows 1/a,
  /// whose peak is far narrower than a deep dip of the diffusion a, so that counts too.
  double height_of_narrow_feature(const std::vector<double>& line, bool is_diffusion) const;

 private:
  const Expression& formula_;
  Index counts_;
  double noise_;
  std::vector<double> values_;
  double least_ = HUGE_VAL;
  double greatest_ = 0;
};

/// By how much the difference between the values i and i + 1 stands out from both of its neighbours, with its sign.
double excess_of_difference(const std::vector<double>& line, std::size_t i);

}  // namespace specfrac
