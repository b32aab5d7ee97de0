// Tells a full grid from scattered points, and interpolates either.

#include "formulas/data_table.h"

#include <algorithm>

#include "specfrac/base/error.h"

namespace specfrac {

DataTable::DataTable(std::string name, std::vector<Point> points, std::vector<double> values, int dimension)
    : name_(std::move(name)), dimension_(dimension), points_(std::move(points)), values_(std::move(values)) {
  double grid_size = 1;
  for (int d = 0; d < 3; ++d) {
    for (const Point& point : points_) axes_[d].push_back(point[d]);
    std::sort(axes_[d].begin(), axes_[d].end());
    axes_[d].erase(std::unique(axes_[d].begin(), axes_[d].end()), axes_[d].end());
    grid_size *= static_cast<double>(axes_[d].size());
  }
  for (const Point& point : points_) reach_.add(point);
  const auto count = static_cast<double>(points_.size());
  reach_ = reach_.widened(reach_.diameter() * std::pow(count, -1.0 / dimension));  // about one spacing
  if (grid_size <= count)
    arrange_as_grid();
  else
    scattered_.emplace(points_);
}

void DataTable::arrange_as_grid() {
  std::vector<double> arranged(values_.size(), NAN);
  for (std::size_t row = 0; row < points_.size(); ++row) {
    std::size_t index = 0;
    for (int d = 2; d >= 0; --d)
      index = index * axes_[d].size() +
              (std::lower_bound(axes_[d].begin(), axes_[d].end(), points_[row][d]) - axes_[d].begin());
    if (!std::isnan(arranged[index]))
      throw InputError(cat(name_, ": the point ", describe(points_[row]), " is listed twice"));
    arranged[index] = values_[row];
  }
  values_ = std::move(arranged);
}

double DataTable::operator()(const Point& point) const {
  if (!reach_.contains(point))
    throw InputError(cat(name_, ": the data do not reach the point ", describe(point), " of the mesh"));
  if (scattered_) return values_[scattered_->nearest(point, 1)[0]];

  std::array<std::size_t, 3> left{};
  Point share{};
  for (int d = 0; d < dimension_; ++d) {
    const std::vector<double>& axis = axes_[d];
    if (axis.size() == 1) continue;
    left[d] = std::upper_bound(axis.begin() + 1, axis.end() - 1, point[d]) - axis.begin() - 1;
    share[d] = std::clamp((point[d] - axis[left[d]]) / (axis[left[d] + 1] - axis[left[d]]), 0.0, 1.0);
  }
  // Σ over the corners of the grid cell of value · Π_d (share_d or 1 − share_d)
  double value = 0;
  for (int corner = 0; corner < 1 << dimension_; ++corner) {
    double weight = 1;
    std::size_t index = 0;
    for (int d = 2; d >= 0; --d) {
      const int side = corner >> d & 1;
      weight *= side == 1 ? share[d] : 1 - share[d];
      index = index * axes_[d].size() + left[d] + side;
    }
    if (weight > 0) value += weight * values_[index];
  }
  return value;
}

}  // namespace specfrac
