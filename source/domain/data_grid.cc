// A peak is narrow if it stands out from the samples at some distance nearly as much as from those at twice that. The
// top of a parabola does so by a quarter, a kink by half, and a jump is no peak. A front is a peak of the differences.

#include "domain/data_grid.h"

namespace specfrac {
namespace {

/// For differences it is the height of their sum.
double height_of_narrow_peak(const std::vector<double>& line, bool holds_differences) {
  const auto last = static_cast<std::ptrdiff_t>(line.size()) - 1;
  double greatest = 0;
  for (std::ptrdiff_t reach = (last + 2) / 4; reach > 0; reach = reach > 2 ? (reach + 1) / 2 : reach - 1) {
    for (std::ptrdiff_t i = 1; i < last; i += std::max<std::ptrdiff_t>(reach / 4, 1)) {
      const auto above = [&](std::ptrdiff_t k) { return line[i] - line[std::clamp<std::ptrdiff_t>(i + k, 0, last)]; };
      if (!(above(-reach) * above(reach) > 0)) continue;
      const double height = std::min(std::abs(above(-reach)), std::abs(above(reach)));
      if (height > 0.6 * std::max(std::abs(above(-2 * reach)), std::abs(above(2 * reach))) && std::isfinite(height))
        greatest = std::max(greatest, height * static_cast<double>(holds_differences ? reach : 1));
    }
  }
  return greatest;
}

/// A jump is no front: the estimate has its own means for that.
double height_of_narrow_front(const std::vector<double>& line, bool may_jump) {
  static thread_local std::vector<double> differences;
  differences.resize(line.size() - 1);
  for (std::size_t i = 0; i < differences.size(); ++i)
    differences[i] = line[i + 1] - line[i] - (may_jump ? excess_of_difference(line, i) : 0);
  return height_of_narrow_peak(differences, true);
}

/// Far more than the rounding of a typical point does to the value, as where a formula vanishes on a side.
double noise_of(const Expression& formula, const std::vector<Point>& points) {
  const Point& typical = points[points.size() * 382 / 1000];
  const double shift = 1e-12 * (norm(typical) + norm(points.back() - points.front()));
  std::vector<Point> around(7, typical);
  for (int k = 0; k < 6; ++k) around[k][k % 3] += k < 3 ? shift : -shift;
  std::vector<double> values;
  formula.mixtures(around, values);
  double noise = 0;
  for (int d = 0; d < 3; ++d)  // a jump on one side is no noise
    noise = std::fmax(noise, std::fmin(std::abs(values[d] - values[6]), std::abs(values[d + 3] - values[6])));
  return noise;
}

}  // namespace

std::vector<Datum> searchable_data(const Equation& equation) {
  std::vector<Datum> data;
  for (const Species& species : equation.species) {
    for (const Field* field : species.fields())
      for (int tag = 0; tag < static_cast<int>(field->pieces.size()); ++tag)
        data.push_back({(*field)[tag], tag, false, field == &species.diffusion});
    for (int tag = 0; tag < static_cast<int>(species.conditions.size()) && equation.space_dimension > 1; ++tag)
      for (const Expression& formula : {species.conditions[tag].data, species.conditions[tag].robin})
        data.push_back({formula, tag, true, false});
  }
  const auto is_plain = [](const Datum& datum) { return !datum.formula.may_hide_features(); };
  data.erase(std::remove_if(data.begin(), data.end(), is_plain), data.end());
  return data;
}

DataGrid::DataGrid(const Expression& formula, const Stations& stations, const std::vector<Point>& points)
    : formula_(formula),
      counts_{stations[0].size(), stations[1].size(), stations[2].size()},
      noise_(noise_of(formula, points)) {
  formula.mixtures(points, values_);
  for (const double value : values_) {
    if (!std::isfinite(value)) continue;
    least_ = std::min(least_, std::abs(value));
    greatest_ = std::max(greatest_, std::abs(value));
  }
}

void DataGrid::for_each_line(int axis,
                             const std::function<void(const std::vector<double>&, const Index&)>& visit) const {
  const Index strides{1, counts_[0], counts_[0] * counts_[1]};
  const int second = (axis + 1) % 3;
  const int third = (axis + 2) % 3;
  std::vector<double> line(counts_[axis]);
  for (Index i{}; i[third] < counts_[third]; ++i[third]) {
    for (i[second] = 0; i[second] < counts_[second]; ++i[second]) {
      const double* first = &values_[i[second] * strides[second] + i[third] * strides[third]];
      for (std::size_t k = 0; k < line.size(); ++k) line[k] = first[k * strides[axis]];
      visit(line, i);
    }
  }
}

double DataGrid::height_of_narrow_feature(const std::vector<double>& line, bool is_diffusion) const {
  const bool has_fronts = !formula_.uses_fields();  // a table's differences jump at each of its points
  const auto height_in = [&](const std::vector<double>& own) {
    return std::max(height_of_narrow_peak(own, false),
                    has_fronts ? height_of_narrow_front(own, formula_.may_jump()) : 0);
  };
  double height = height_in(line);
  if (is_diffusion && greatest_ > 2 * least_) {
    std::vector<double> resistances(line.size());
    std::transform(line.begin(), line.end(), resistances.begin(), [&](double a) { return least_ * least_ / a; });
    height = std::max(height, height_in(resistances));
  }
  return height > noise_ ? height : 0;
}

double excess_of_difference(const std::vector<double>& line, std::size_t i) {
  const auto difference = [&](std::size_t k) { return line[k + 1] - line[k]; };
  const double over_earlier = difference(i) - difference(i > 0 ? i - 1 : i + 1);
  const double over_later = difference(i) - difference(i + 2 < line.size() ? i + 1 : i - 1);
  if (!(over_earlier * over_later > 0)) return 0;
  return std::abs(over_earlier) < std::abs(over_later) ? over_earlier : over_later;
}

}  // namespace specfrac
