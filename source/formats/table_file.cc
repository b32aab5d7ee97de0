// Finds a table's header, and tells its coordinates and values from its index and its empty columns.

#include "formats/table_file.h"

#include <algorithm>
#include <set>

#include "formats/input_file.h"
#include "formats/scanner.h"
#include "formats/table_rows.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Cells = std::vector<std::string>;

Cells without_empty(Cells cells) {
  cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  return cells;
}

/// The axis that a column's name stands for, or −1.
int axis_of(const std::string& name) {
  const std::string own = lower(without_unit(name));
  for (int d = 0; d < 3; ++d)
    for (const std::string& known : {cat("xyz"[d]), cat("points:", d), cat("points_", d), cat("coordinates:", d)})
      if (own == known) return d;
  return -1;
}

/// pandas numbers the columns of a frame that has no names.
bool only_numbers_columns(const Cells& cells) {
  for (std::size_t c = 1; c < cells.size(); ++c)
    if (cells[c] != cat(c - 1)) return false;
  return cells.size() > 2 && cells[0].empty();
}

class TableReader {
 public:
  TableReader(const std::string& name, const std::string& bytes, int dimension)
      : name_(name), in_(name, decode_text(bytes)), dimension_(dimension) {}

  Table read() {
    for (; !in_.at_very_end(); ++line_) {
      const std::string line = in_.raw_line();
      TableRow row = split_row(line);
      if (!row.error.empty())
        in_.fail(cat("the row '", excerpt(line), "' holds the spreadsheet error ", row.error,
                     "; mend it or remove the row"));
      if (without_empty(row.cells).empty() || (row.is_comment && !columns_.empty())) continue;
      const auto numbers = std::count_if(row.cells.begin(), row.cells.end(),
                                         [](const std::string& cell) { return parse_decimal(cell).has_value(); });
      if (columns_.empty() && (row.is_comment || numbers < dimension_ || only_numbers_columns(row.cells)))
        headings_.push_back(std::move(row));
      else
        add_row(std::move(row.cells), line);
    }
    if (columns_.empty() || columns_[0].values.size() < 2) in_.fail("the table needs at least two rows of numbers");
    return arranged();
  }

 private:
  /// The names for the cells of the first row, if this heading fits them. R gives its row names no name.
  static Cells names_from(const Cells& heading, const Cells& first) {
    if (heading.size() == first.size()) return heading;
    Cells own = without_empty(heading);
    if (own.size() + 1 == without_empty(first).size()) own.insert(own.begin(), "");
    if (own.size() != without_empty(first).size()) return {};
    Cells names(first.size());
    for (std::size_t c = 0, next = 0; c < first.size(); ++c)
      if (!first[c].empty()) names[c] = own[next++];
    return names;
  }

  /// The last heading that names an axis wins, so a row of units may follow it. A comment must name them all.
  void start_columns(const Cells& first) {
    Cells names;
    bool has_axes = false;
    for (const TableRow& heading : headings_) {
      const Cells own = names_from(heading.cells, first);
      const auto axes =
          std::count_if(own.begin(), own.end(), [](const std::string& name) { return axis_of(name) >= 0; });
      const bool is_short =
          heading.cells.size() < first.size() && static_cast<int>(without_empty(first).size()) == dimension_ + 1;
      if (own.empty() || is_short || (heading.is_comment && axes < dimension_) || (has_axes && axes == 0)) continue;
      names = own;
      has_axes = axes > 0;
    }
    has_header_ = !names.empty();
    if (only_numbers_columns(names)) names.assign(names.size(), "");
    columns_.resize(first.size());
    for (std::size_t c = 0; c < first.size(); ++c) {
      if (has_header_) columns_[c].name = without_unit(names[c]);
      if (!first[c].empty()) filled_.push_back(c);
    }
  }

  void add_row(Cells cells, const std::string& line) {
    if (columns_.empty()) start_columns(cells);
    if (const Cells filled = cells.size() == columns_.size() ? Cells() : without_empty(cells); !filled.empty()) {
      if (filled.size() != filled_.size())
        in_.fail(cat("expected ", dimension_, " coordinates and a value in ", filled_.size(),
                     " columns, as in the first row, but found '", excerpt(line), "'"));
      cells.assign(columns_.size(), "");
      for (std::size_t k = 0; k < filled.size(); ++k) cells[filled_[k]] = filled[k];
    }
    for (std::size_t c = 0; c < cells.size(); ++c) {
      TableColumn& column = columns_[c];
      column.values.push_back(parse_decimal(cells[c]).value_or(NAN));
      if (std::isnan(column.values.back()) && column.fault.empty())
        column.fault =
            cat(name_, ":", line_, ": expected a finite number in column ", c + 1, ", but found '", excerpt(line), "'");
    }
    if (first_row_.empty()) first_row_ = cat(name_, ":", line_, ": found '", excerpt(line), "'");
  }

  /// Row numbers, and what ParaView adds by itself.
  bool is_bookkeeping(std::size_t index) const {
    static const std::set<std::string> known{
        "index",       "unnamed: 0", "point id", "points_magnitude", "vtkvalidpointmask", "vtkoriginalpointids",
        "vtkghosttype"};
    const TableColumn& column = columns_[index];
    if (known.count(lower(column.name)) > 0) return true;
    if (index > 0 || axis_of(column.name) >= 0) return false;
    if (has_header_ && (column.name.empty() || lower(column.name) == "id")) return true;
    for (std::size_t row = 0; row < column.values.size(); ++row)
      if (column.values[row] != column.values[0] + static_cast<double>(row)) return false;
    return column.values[0] == 0 || column.values[0] == 1;
  }

  std::vector<std::size_t> useful_columns() const {
    std::vector<std::size_t> useful;
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const std::vector<double>& values = columns_[c].values;
      if (axis_of(columns_[c].name) >= 0 ||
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
      if (axis_of(columns_[c].name) < dimension_) return false;
      const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
      if (*greatest - *least > 1e-12 * std::max(1.0, std::abs(*least)))
        throw InputError(cat(name_, ": the column ", excerpt(columns_[c].name), " varies, but the mesh has ",
                             dimension_, " coordinates only"));
      return true;
    });
    return useful;
  }

  Table arranged() {
    std::vector<std::size_t> order = useful_columns();
    const auto is_named = [&](std::size_t c) { return !columns_[c].name.empty(); };
    const int spare = static_cast<int>(order.size()) - dimension_;
    if (spare < 1 || (spare > 1 && !std::all_of(order.begin(), order.end(), is_named)))
      throw InputError(cat(first_row_, ", but expected ", dimension_,
                           " coordinates and a value, all finite. More columns need a header that names them"));
    for (int d = 0; d < dimension_; ++d) {
      const auto named =
          std::find_if(order.begin(), order.end(), [&](std::size_t c) { return axis_of(columns_[c].name) == d; });
      if (named != order.end()) std::swap(order[d], *named);
    }
    std::sort(order.begin() + dimension_, order.end());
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

  std::string name_;
  Scanner in_;
  int dimension_;
  std::size_t line_ = 1;
  std::vector<TableRow> headings_;
  bool has_header_ = false;
  std::string first_row_;
  std::vector<std::size_t> filled_;  ///< the columns that the first row has a cell in
  std::vector<TableColumn> columns_;
};

}  // namespace

Table parse_table(const std::string& name, const std::string& bytes, int dimension) {
  return TableReader(name, bytes, dimension).read();
}

}  // namespace specfrac
