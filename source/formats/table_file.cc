// Finds where a table's rows start and which line is its header, and reads the rows into columns.

#include "formats/table_file.h"

#include <algorithm>
#include <set>

#include "base/text.h"
#include "formats/input_file.h"
#include "formats/table_axes.h"
#include "formats/table_columns.h"
#include "formats/table_numbers.h"
#include "formats/table_rows.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Cells = std::vector<std::string>;

Cells without_empty(Cells cells) {
  cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  return cells;
}

/// Whether each cell is a number, or says that one is missing.
bool holds_values_only(const Cells& cells) {
  static const std::set<std::string> gaps{"",     "n/a",  "na",      "n.a.", "nan", "-nan",
                                          "null", "none", "missing", "?",    "inf", "-inf"};
  return std::all_of(cells.begin(), cells.end(),
                     [](const std::string& cell) { return gaps.count(lower(cell)) > 0 || count_numbers({cell}) > 0; });
}

/// pandas numbers the columns of a frame that has no names.
bool only_numbers_columns(const Cells& cells) {
  for (std::size_t c = 1; c < cells.size(); ++c)
    if (cells[c] != cat(c - 1)) return false;
  return cells.size() > 2 && cells[0].empty();
}

class TableReader {
 public:
  TableReader(std::string name, const std::string& bytes, int dimension)
      : name_(std::move(name)),
        text_(decode_text(bytes)),
        lines_(lines_of(text_)),
        dimension_(dimension),
        separator_(separator_of(lines_, dimension + 1)) {}

  Table read() {
    first_line_ = find_first_row();
    DecimalMark mark;
    std::vector<std::size_t> lines_of_rows;
    std::vector<std::vector<double>> with_comma;
    for (std::size_t line = first_line_; line <= lines_.size(); ++line) {
      TableRow row = row_at(line);
      if (!holds_cells(row)) continue;
      if (columns_.empty()) start_columns(row.cells);
      with_comma.resize(columns_.size());
      lines_of_rows.push_back(line);
      const Cells cells = aligned(std::move(row.cells), line);
      for (std::size_t c = 0; c < cells.size(); ++c) {
        const Readings cell(cells[c]);
        mark.see(cell, line);
        columns_[c].values.push_back(cell.with_point.value_or(NAN));
        with_comma[c].push_back(cell.with_comma.value_or(NAN));
      }
    }
    if (lines_of_rows.size() < 2) throw InputError(name_ + ": the table needs at least two rows of numbers");
    const bool is_comma = mark.is_comma(separator_, [&](std::size_t line) { return describe_line(line); });
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      std::vector<double>& values = columns_[c].values;
      if (is_comma) values = std::move(with_comma[c]);
      if (const auto gap = std::find_if(values.begin(), values.end(), [](double x) { return std::isnan(x); });
          gap != values.end())
        columns_[c].fault =
            cat(describe_line(lines_of_rows[gap - values.begin()]), " has no finite number in column ", c + 1);
    }
    if (!unfit_header_.empty() && !(has_row_names_ && holds_row_names())) throw InputError(unfit_header_);
    return arrange_columns(name_, std::move(columns_), has_header_, dimension_, describe_line(first_line_));
  }

 private:
  std::string describe_line(std::size_t line) const {
    return cat(name_, ":", line, ": the row '", excerpt(lines_[line - 1]), "'");
  }

  TableRow row_at(std::size_t line) const {
    TableRow row = split_row(std::string(lines_[line - 1]), separator_);
    if (!row.error.empty())
      throw InputError(
          cat(describe_line(line), " holds the spreadsheet error ", row.error, "; mend it or remove the row"));
    return row;
  }

  static bool holds_cells(const TableRow& row) {
    return !row.is_comment &&
           std::any_of(row.cells.begin(), row.cells.end(), [](const auto& cell) { return !cell.empty(); });
  }

  /// Columns may be named by years, and a row's site may be called East.
  bool is_header(const Cells& cells) const {
    const auto is_plain = [](const std::string& cell) { return plain_axis_of(cell) >= 0; };
    return count_numbers(cells) > dimension_ ? std::count_if(cells.begin(), cells.end(), is_plain) >= dimension_
                                             : names_an_axis(cells, dimension_);
  }

  /// Titles may hold numbers, and rows may lack some. So it looks for a row beyond doubt, and from there back to the
  /// header for the first line that is shaped like it.
  std::size_t find_first_row() {
    const auto is_candidate = [&](const TableRow& row) {
      return holds_cells(row) && (count_numbers(row.cells) > 0 || holds_values_only(row.cells)) &&
             !only_numbers_columns(row.cells) && !is_header(row.cells);
    };
    const auto is_full = [&](const TableRow& row) {
      return count_numbers(row.cells) > dimension_ && is_candidate(row);
    };
    std::size_t sure = 1;
    for (std::size_t last_full = 0; sure <= lines_.size(); ++sure) {
      const TableRow& row = headings_.emplace_back(row_at(sure));
      if (!holds_cells(row)) continue;
      if (is_full(row) && (holds_values_only(row.cells) || last_full == row.cells.size())) break;
      last_full = is_full(row) ? row.cells.size() : 0;
    }
    const std::size_t width = sure <= lines_.size() ? headings_.back().cells.size() : 0;
    std::size_t first = sure;
    for (std::size_t line = std::min(sure, lines_.size()); line > 0; --line) {
      const TableRow& row = headings_[line - 1];
      if (!row.is_comment && is_header(row.cells)) break;
      if (!is_candidate(row)) continue;
      const bool has_coordinates = count_numbers(row.cells) >= dimension_;
      const bool fits = row.cells.size() == width;
      if (holds_values_only(row.cells) ? has_coordinates || fits : has_coordinates && fits) first = line;
    }
    headings_.resize(first - 1);
    return first;
  }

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

  /// R quotes them, or else they are text or count the rows. A further comma may as well be a decimal mark.
  bool holds_row_names() const {
    return lines_[first_line_ - 1][0] == '"' || !columns_[0].fault.empty() ||
           (separator_ != ',' && counts_rows(columns_[0]));
  }

  /// A header that was typed by hand, as for NumPy's savetxt, may have another separator than the rows.
  TableRow heading_at(std::size_t line, std::size_t width) const {
    for (const char separator : {separator_, ';', '\t', ',', ' '})
      if (TableRow row = split_row(std::string(lines_[line - 1]), separator);
          without_empty(row.cells).size() == width && names_an_axis(row.cells, dimension_))
        return row;
    return headings_[line - 1];
  }

  /// The last heading that names an axis wins, so a row of units may follow it. A comment must name them all.
  void start_columns(const Cells& first) {
    Cells names;
    bool has_axes = false;
    for (std::size_t line = 1; line <= headings_.size(); ++line) {
      const auto [cells, is_comment, error] = heading_at(line, without_empty(first).size());
      if (without_empty(cells).empty() || (is_comment && !names_an_axis(cells, dimension_)) ||
          (has_axes && !names_an_axis(cells)))
        continue;
      const bool is_short = cells.size() != first.size() && without_empty(cells).size() < without_empty(first).size();
      const Cells own = names_from(cells, first);
      const bool is_used =
          !own.empty() && !(is_short && static_cast<int>(without_empty(first).size()) == dimension_ + 1);
      if (is_used) {
        names = own;
        has_axes = names_an_axis(own);
        has_row_names_ = is_short;
        unfit_header_.clear();
      }
      // A header that does not fit shows that the rows are split wrongly, or that their order is unknown.
      const bool is_harmless =
          is_comment || !names_an_axis(cells, std::max(dimension_, 2)) || (!is_short && plain_axis_of(cells[0]) == 0);
      if (is_used ? has_row_names_ && has_axes : !is_harmless)
        unfit_header_ = cat(describe_line(first_line_), " has ", without_empty(first).size(),
                            " cells, but the header in line ", line, " has ", without_empty(cells).size(), " names");
    }
    has_header_ = !names.empty();
    if (only_numbers_columns(names)) names.assign(names.size(), "");
    columns_.resize(first.size());
    for (std::size_t c = 0; c < first.size(); ++c) {
      if (has_header_) columns_[c].name = without_unit(names[c]);
      if (!first[c].empty()) filled_.push_back(c);
    }
  }

  /// Tabs may be doubled to line the columns up.
  Cells aligned(Cells cells, std::size_t line) const {
    if (cells.size() == columns_.size()) return cells;
    const Cells filled = without_empty(cells);
    if (filled.size() != filled_.size())
      throw InputError(cat(describe_line(line), " should have ", dimension_, " coordinates and a value in ",
                           filled_.size(), " columns, as the first row has"));
    cells.assign(columns_.size(), "");
    for (std::size_t k = 0; k < filled.size(); ++k) cells[filled_[k]] = filled[k];
    return cells;
  }

  std::string name_;
  std::string text_;
  std::vector<std::string_view> lines_;
  int dimension_;
  char separator_;
  std::size_t first_line_ = 0;      ///< of the rows, from 1
  std::vector<TableRow> headings_;  ///< the lines before it
  bool has_header_ = false;
  bool has_row_names_ = false;
  std::string unfit_header_;         ///< a fault, unless the rows have names
  std::vector<std::size_t> filled_;  ///< the columns that the first row has a cell in
  std::vector<TableColumn> columns_;
};

}  // namespace

Table parse_table(const std::string& name, const std::string& bytes, int dimension) {
  return TableReader(name, bytes, dimension).read();
}

}  // namespace specfrac
