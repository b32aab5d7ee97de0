// Tells a table's coordinates and values from its index and its empty columns.

#include "formats/table_columns.h"

#include <algorithm>
#include <set>

#include "base/text.h"
#include "formats/table_axes.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

class Arranger {
 public:
  Arranger(std::string name, std::vector<TableColumn> columns, bool has_header, int dimension)
      : name_(std::move(name)), columns_(std::move(columns)), has_header_(has_header), dimension_(dimension) {}

  Table arranged(const std::string& first_row) {
    std::vector<std::size_t> order = useful_columns();
    const auto is_named = [&](std::size_t c) { return !columns_[c].name.empty(); };
    const int spare = static_cast<int>(order.size()) - dimension_;
    if (spare < 1 || (spare > 1 && !std::all_of(order.begin(), order.end(), is_named)))
      throw InputError(cat(first_row, " should have ", dimension_,
                           " coordinates and a value, all finite. More columns need a header that names them"));
    order = with_axes_first(order);
    Table table{std::vector<Point>(columns_[0].values.size()), {}};
    for (int k = 0; k < static_cast<int>(order.size()); ++k) {
      TableColumn& column = columns_[order[k]];
      if (!column.fault.empty() && (k < dimension_ || spare == 1)) throw InputError(column.fault);
      for (std::size_t row = 0; k < dimension_ && row < table.points.size(); ++row)
        if (std::abs(table.points[row][k] = column.values[row]) > 1e50)
          throw InputError(name_ + ": a coordinate is above 1e50");
      if (k >= dimension_) table.columns.push_back(std::move(column));
    }
    return table;
  }

 private:
  /// Row numbers, and what ParaView adds by itself.
  bool is_bookkeeping(std::size_t index) const {
    static const std::set<std::string> known{
        "index",       "unnamed: 0", "point id", "points_magnitude", "vtkvalidpointmask", "vtkoriginalpointids",
        "vtkghosttype"};
    const TableColumn& column = columns_[index];
    if (known.count(lower(column.name)) > 0) return true;
    if (index > 0 || names_an_axis({column.name})) return false;
    return (has_header_ && (column.name.empty() || lower(column.name) == "id")) || counts_rows(column);
  }

  std::vector<std::size_t> useful_columns() const {
    std::vector<std::size_t> useful;
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const std::vector<double>& values = columns_[c].values;
      if (plain_axis_of(columns_[c].name) >= 0 ||
          !std::all_of(values.begin(), values.end(), [](double x) { return std::isnan(x); }))
        useful.push_back(c);
    }
    const auto drop_spare = [&](const auto& is_spare) {
      for (auto c = useful.begin(); c != useful.end() && static_cast<int>(useful.size()) > dimension_ + 1;)
        c = is_spare(*c) ? useful.erase(c) : c + 1;
    };
    drop_spare([&](std::size_t c) { return is_bookkeeping(c); });
    drop_spare([&](std::size_t c) {
      const std::vector<double>& values = columns_[c].values;
      if (plain_axis_of(columns_[c].name) < dimension_) return false;
      const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
      if (*greatest - *least > 1e-12 * std::max(1.0, std::abs(*least)))
        throw InputError(cat(name_, ": the column ", excerpt(columns_[c].name), " varies, but the mesh has ",
                             dimension_, " coordinates only"));
      return true;
    });
    return useful;
  }

  /// The coordinates come first. One that the header does not name takes the first column that is left.
  std::vector<std::size_t> with_axes_first(std::vector<std::size_t> order) const try {
    std::vector<std::string> names;
    names.reserve(order.size());
    for (const std::size_t c : order) names.push_back(columns_[c].name);
    std::vector<int> places = columns_of_axes(names, dimension_);
    const auto unnamed = std::find(places.begin(), places.end(), -1);
    if (unnamed != places.end() && *std::max_element(places.begin(), places.end()) >= dimension_)
      throw InputError(cat("the header names some coordinates, but not ", "xyz"[unnamed - places.begin()],
                           "; name that column too"));
    for (int place = 0; place < static_cast<int>(order.size()); ++place) {
      if (std::count(places.begin(), places.end(), place) > 0) continue;
      const auto open = std::find(places.begin(), places.end(), -1);
      (open == places.end() ? places.emplace_back() : *open) = place;
    }
    std::transform(places.begin(), places.end(), order.begin(), [old = order](int place) { return old[place]; });
    return order;
  } catch (const InputError& error) {
    throw InputError(cat(name_, ": ", error.what()));
  }

  std::string name_;
  std::vector<TableColumn> columns_;
  bool has_header_;
  int dimension_;
};

}  // namespace

bool counts_rows(const TableColumn& column) {
  for (std::size_t row = 0; row < column.values.size(); ++row)
    if (column.values[row] != column.values[0] + static_cast<double>(row)) return false;
  return column.values[0] == 0 || column.values[0] == 1;
}

Table arrange_columns(const std::string& name, std::vector<TableColumn> columns, bool has_header, int dimension,
                      const std::string& first_row) {
  return Arranger(name, std::move(columns), has_header, dimension).arranged(first_row);
}

}  // namespace specfrac
