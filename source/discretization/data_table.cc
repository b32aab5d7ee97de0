#include "discretization/data_table.h"

#include <algorithm>
#include <numeric>

#include "base/input_file.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Fields between commas or blanks. With semicolons or tabs between the fields, a comma is a decimal mark.
std::vector<std::string> fields_of(std::string line) {
  const bool has_decimal_commas = line.find_first_of(";\t") != std::string::npos;
  for (char& letter : line)
    letter = letter == ';' || letter == '"' ? ' ' : letter != ',' ? letter : has_decimal_commas ? '.' : ' ';
  return split(canonical(line), ' ');
}

}  // namespace

DataTable::DataTable(std::string name, const std::string& bytes, int dimension)
    : name_(std::move(name)), dimension_(dimension) {
  read_rows(bytes);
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

void DataTable::read_rows(const std::string& bytes) {
  Scanner scanner(name_, decode_text(bytes));
  std::vector<std::size_t> columns(dimension_ + 1);  // of the coordinates, then of the value
  std::iota(columns.begin(), columns.end(), 0);
  while (!scanner.at_end()) {
    const std::string line = scanner.line();
    const std::vector<std::string> fields = fields_of(line.substr(0, line.find('#')));
    const auto numbers =
        std::count_if(fields.begin(), fields.end(), [](const auto& field) { return parse_decimal(field).has_value(); });
    const bool has_all_columns = fields.size() == columns.size();
    if (fields.empty() || (points_.empty() && numbers < dimension_)) {  // a title or a header
      for (int d = 0; d < dimension_ && has_all_columns; ++d) {
        const std::string axis(1, "xyz"[d]);
        const auto named =
            std::find_if(columns.begin(), columns.end(), [&](std::size_t c) { return fields[c] == axis; });
        if (named != columns.end()) std::swap(columns[d], *named);
      }
      continue;
    }
    if (!has_all_columns || numbers <= dimension_)
      scanner.fail(
          cat("expected ", dimension_, " coordinates and a value, all finite, but found '", excerpt(line), "'"));
    Point& point = points_.emplace_back();
    for (int d = 0; d < dimension_; ++d) point[d] = *parse_decimal(fields[columns[d]]);
    if (!(norm(point) < 1e50)) scanner.fail("a coordinate is above 1e50");
    values_.push_back(*parse_decimal(fields[columns.back()]));
  }
  if (points_.size() < 2) scanner.fail("the table needs at least two rows of numbers");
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
