// Tells a grid from scattered points, finds how far either reaches, and interpolates it.

#include "formulas/data_table.h"

#include <algorithm>
#include <numeric>

#include "specfrac/base/error.h"

namespace specfrac {
namespace {

double widest_gap(const std::vector<double>& sorted) {
  double widest = 0;
  for (std::size_t k = 1; k < sorted.size(); ++k) widest = std::max(widest, sorted[k] - sorted[k - 1]);
  return widest;
}

/// The median of each run of values that follow each other within the tolerance.
std::vector<double> stations_of(const std::vector<double>& sorted, double tolerance) {
  std::vector<double> stations;
  for (std::size_t first = 0, end = 1; end <= sorted.size(); ++end) {
    if (end < sorted.size() && sorted[end] - sorted[end - 1] <= tolerance) continue;
    stations.push_back(sorted[(first + end) / 2]);
    first = end;
  }
  return stations;
}

std::size_t nearest_station(const std::vector<double>& stations, double x) {
  const auto above = std::lower_bound(stations.begin(), stations.end() - 1, x);
  return above - stations.begin() - (above != stations.begin() && x - above[-1] < *above - x ? 1 : 0);
}

}  // namespace

DataTable::DataTable(std::string name, std::vector<Point> points, std::vector<double> values, int dimension)
    : name_(std::move(name)), dimension_(dimension), points_(std::move(points)), values_(std::move(values)) {
  find_grid();
  if (grid_.empty() || std::any_of(grid_.begin(), grid_.end(), [](double value) { return std::isnan(value); })) {
    tree_.emplace(points_);
    fill_gaps();
  }
  find_reach();
}

/// Coordinates count as one if they differ by a small share of the widest gap, and no two points fall together by that.
void DataTable::find_grid() {
  Axes sorted;
  Point gaps{};
  for (int d = 0; d < 3; ++d) {
    for (const Point& point : points_) sorted[d].push_back(point[d]);
    std::sort(sorted[d].begin(), sorted[d].end());
    gaps[d] = widest_gap(sorted[d]);
  }
  const double widest = *std::max_element(gaps.begin(), gaps.end());
  for (double& gap : gaps) gap = gap < 1e-12 * widest ? widest : gap;  // a coordinate that is constant but for rounding
  for (const double share : {1e-2, 1e-5, 1e-9, 0.0}) {
    double size = 1;
    for (int d = 0; d < 3; ++d)
      size *= static_cast<double>((axes_[d] = stations_of(sorted[d], share * gaps[d])).size());
    if (size >= 2 * static_cast<double>(points_.size())) break;
    if (place_on_grid(share * gaps, std::min(share, 1e-9) * norm(gaps))) return;
  }
  grid_.clear();
}

bool DataTable::place_on_grid(const Point& tolerances, double rounding) {
  grid_.assign(axes_[0].size() * axes_[1].size() * axes_[2].size(), NAN);
  std::vector<std::size_t> rows(grid_.size());
  for (std::size_t row = 0; row < points_.size(); ++row) {
    std::size_t index = 0;
    for (int d = 2; d >= 0; --d) {
      const std::size_t station = nearest_station(axes_[d], points_[row][d]);
      if (std::abs(axes_[d][station] - points_[row][d]) > tolerances[d]) return false;
      index = index * axes_[d].size() + station;
    }
    if (!std::isnan(grid_[index]) && points_[row] == points_[rows[index]] && values_[row] != grid_[index])
      throw InputError(cat(name_, ": the point ", describe(points_[row]), " is listed twice, with different values"));
    if (!std::isnan(grid_[index]) &&
        (values_[row] != grid_[index] || norm(points_[row] - points_[rows[index]]) > rounding))
      return false;
    grid_[index] = values_[rows[index] = row];
  }
  return true;
}

/// A missing node lies on the lines between the given ones, of which the shorter weigh more. Else the nearest counts.
void DataTable::fill_gaps() {
  std::vector<double> sums(grid_.size(), 0);
  std::vector<double> weights(grid_.size(), 0);
  std::array<std::size_t, 3> strides{1, axes_[0].size(), axes_[0].size() * axes_[1].size()};
  const auto station = [&](std::size_t index, int d) { return index / strides[d] % axes_[d].size(); };
  for (int d = 0; d < dimension_; ++d) {
    const std::vector<double>& x = axes_[d];
    for (std::size_t low = 0; low < grid_.size(); ++low) {
      if (std::isnan(grid_[low])) continue;
      const std::size_t first = station(low, d);
      std::size_t steps = 1;
      while (first + steps < x.size() && std::isnan(grid_[low + steps * strides[d]])) ++steps;
      for (std::size_t k = 1; k < steps && first + steps < x.size(); ++k) {
        const double share = (x[first + k] - x[first]) / (x[first + steps] - x[first]);
        const double weight = 1.0 / static_cast<double>(k * (steps - k));
        sums[low + k * strides[d]] += weight * ((1 - share) * grid_[low] + share * grid_[low + steps * strides[d]]);
        weights[low + k * strides[d]] += weight;
      }
    }
  }
  for (std::size_t i = 0; i < grid_.size(); ++i) {
    if (!std::isnan(grid_[i])) continue;
    const Point node{axes_[0][station(i, 0)], axes_[1][station(i, 1)], axes_[2][station(i, 2)]};
    grid_[i] = weights[i] > 0 ? sums[i] / weights[i] : values_[tree_->nearest(node, 1)[0]];
  }
}

/// A grid reaches one of its spacings further along each axis. The hull of other points is taken in many directions.
void DataTable::find_reach() {
  for (const Point& point : points_) reach_.add(point);
  const double spacing = reach_.diameter() * std::pow(static_cast<double>(points_.size()), -1.0 / dimension_);
  reach_ = reach_.widened(spacing);
  for (int d = 0; d < dimension_ && !grid_.empty(); ++d) {
    if (const std::vector<double>& x = axes_[d]; x.size() > 1) {
      reach_.low[d] = x[0] - 1.01 * (x[1] - x[0]);
      reach_.high[d] = x.back() + 1.01 * (x.back() - x[x.size() - 2]);
    }
  }
  const int count = std::array{5, 25, 125}[dimension_ - 1];
  for (int k = 0; tree_ && k < count; ++k) {
    const std::array<int, 3> steps{k % 5 - 2, dimension_ > 1 ? k / 5 % 5 - 2 : 0, dimension_ > 2 ? k / 25 - 2 : 0};
    if (std::gcd(std::gcd(steps[0], steps[1]), steps[2]) != 1) continue;
    const Point way{1.0 * steps[0], 1.0 * steps[1], 1.0 * steps[2]};
    auto& [direction, height] = hull_.emplace_back((1 / norm(way)) * way, -HUGE_VAL);
    for (const Point& point : points_) height = std::max(height, dot(direction, point));
  }
}

/// Beyond the hull, the spacing is the distance from the nearest point to a ring of its neighbours.
bool DataTable::reaches(const Point& point) const {
  if (!reach_.contains(point)) return false;
  double beyond = 0;
  for (const auto& [direction, height] : hull_) beyond = std::max(beyond, dot(direction, point) - height);
  if (beyond == 0) return true;
  const Point& nearest = points_[tree_->nearest(point, 1)[0]];
  const std::vector<int> ring = tree_->nearest(nearest, 8 * dimension_ + 1);
  return std::any_of(ring.begin(), ring.end(), [&](int row) { return norm(points_[row] - nearest) >= beyond; });
}

double DataTable::operator()(const Point& point) const {
  if (!reaches(point))
    throw InputError(cat(name_, ": the data do not reach the point ", describe(point), " of the mesh"));
  return grid_.empty() ? values_[tree_->nearest(point, 1)[0]] : interpolated(point);
}

double DataTable::interpolated(const Point& point) const {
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
    if (weight > 0) value += weight * grid_[index];
  }
  return value;
}

}  // namespace specfrac
