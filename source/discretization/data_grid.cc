// Lists the data, and evaluates them in bulk.

#include "discretization/data_grid.h"

namespace specfrac {

std::vector<Datum> searchable_data(const Equation& equation) {
  std::vector<Datum> data;
  for (const Species& species : equation.species) {
    for (const Field* field : {&species.diffusion, &species.potential, &species.source})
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
    : counts_{stations[0].size(), stations[1].size(), stations[2].size()} {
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

double excess_of_difference(const std::vector<double>& line, std::size_t i) {
  const auto difference = [&](std::size_t k) { return line[k + 1] - line[k]; };
  const double over_earlier = difference(i) - difference(i > 0 ? i - 1 : i + 1);
  const double over_later = difference(i) - difference(i + 2 < line.size() ? i + 1 : i - 1);
  if (!(over_earlier * over_later > 0)) return 0;
  return std::abs(over_earlier) < std::abs(over_later) ? over_earlier : over_later;
}

}  // namespace specfrac
