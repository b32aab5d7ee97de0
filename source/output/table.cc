// Collects a study's columns, and prints them as text, CSV and LaTeX.

#include "output/table.h"

#include <iomanip>

namespace specfrac {
namespace {

/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string text) {
  if (!text.empty() && !parse_decimal(text) && std::string("=+-@").find(text[0]) != std::string::npos)
    text = "'" + text;
  return text.find_first_of(",\"") == std::string::npos ? text : cat(std::quoted(text, '"', '"'));
}

std::string latex_field(const std::string& text) {
  const auto exponent = text.find('e');
  if (exponent != std::string::npos && parse_decimal(text))
    return cat("$", text.substr(0, exponent), "\\cdot 10^{", *parse_decimal(text.substr(exponent + 1)), "}$");
  std::string result;
  for (const char letter : text) {
    if (std::string("\\^~").find(letter) != std::string::npos)
      result += cat("\\symbol{", int{letter}, "}");
    else
      result += cat(std::string("&%$#_{}").find(letter) != std::string::npos ? "\\" : "", letter);
  }
  return result;
}

}  // namespace

StudyTable::StudyTable(const Summary& summary) {
  const auto word = [](const std::string& text) { return Cell{text, text}; };
  const auto count = [&](std::optional<GlobalIndex> value) { return word(value ? cat(*value) : ""); };
  const auto small = [](std::optional<double> value) {
    return value ? Cell{scientific(*value, 3), all_digits(*value)} : Cell{};
  };
  const auto plain = [](double value) { return std::isfinite(value) ? Cell{fixed(value), all_digits(value)} : Cell{}; };

  add_column(summary, summary.parameter, [&](const Run& run) { return word(run.parameter_value); });
  add_column(summary, "method", [&](const Run& run) { return word(run.method); });
  add_column(summary, "cycle", [&](const Run& run) { return count(run.cycle); });
  add_column(summary, "cells", [&](const Run& run) { return count(run.cells); });
  const auto has_other_degree = [&](const Run& run) { return run.degree != summary.runs[0].degree; };
  if (summary.parameter != "Discretization/Degree" &&
      std::any_of(summary.runs.begin(), summary.runs.end(), has_other_degree))
    add_column(summary, "degree", [&](const Run& run) { return count(run.degree); });
  add_column(summary, "unknowns", [&](const Run& run) { return count(run.overall().unknowns); });
  add_column(summary, "shifts", [&](const Run& run) { return count(run.overall().shifts); });
  add_column(summary, "solves", [&](const Run& run) { return count(run.overall().solves); });
  add_column(summary, "iterations", [&](const Run& run) { return count(run.overall().iterations); });
  add_column(summary, "rational_error", [&](const Run& run) { return small(run.overall().rational_error); });
  add_column(summary, "estimate", [&](const Run& run) { return small(run.estimate); });
  const std::vector<SpeciesReport>& all_species = summary.runs[0].species;
  for (std::size_t s = 0; s < all_species.size(); ++s) {
    for (const auto& norm : {std::pair{"l2", &ErrorNorms::l2}, {"linf", &ErrorNorms::linf}, {"h1", &ErrorNorms::h1}}) {
      const std::string heading = cat(all_species.size() > 1 ? all_species[s].name + "_" : "", norm.first);
      add_column(summary, heading, [&](const Run& run) {
        return run.species[s].error ? small(*run.species[s].error.*norm.second) : Cell{};
      });
      add_column(summary, heading + "_rate", [&](const Run& run) {
        return run.species[s].rate ? plain(*run.species[s].rate.*norm.second) : Cell{};
      });
    }
  }
  add_column(summary, "seconds", [&](const Run& run) { return plain(run.seconds.at("solve")); });
}

void StudyTable::add_column(const Summary& summary, const std::string& heading,
                            const std::function<Cell(const Run&)>& cell_of) {
  Column column{{heading, heading}};
  std::transform(summary.runs.begin(), summary.runs.end(), std::back_inserter(column), cell_of);
  if (std::any_of(column.begin() + 1, column.end(), [](const Cell& cell) { return !cell.shown.empty(); }))
    columns_.push_back(std::move(column));
}

std::string StudyTable::rows(std::size_t first, std::size_t end, const std::string& separator,
                             const std::string& row_end,
                             const std::function<std::string(const Column&, const Cell&)>& format) const {
  std::string result;
  for (std::size_t row = first; row < end; ++row) {
    std::vector<std::string> fields(columns_.size());
    std::transform(columns_.begin(), columns_.end(), fields.begin(),
                   [&](const Column& column) { return format(column, column[row]); });
    result += join(fields, separator) + row_end;
  }
  return result;
}

std::string StudyTable::text() const {
  return rows(0, columns_[0].size(), "  ", "\n", [](const Column& column, const Cell& cell) {
    std::size_t width = 0;
    for (const Cell& other : column) width = std::max(width, other.shown.size());
    return std::string(width - cell.shown.size(), ' ') + cell.shown;
  });
}

std::string StudyTable::csv() const {
  return rows(0, columns_[0].size(), ",", "\n", [](const Column&, const Cell& cell) { return csv_field(cell.exact); });
}

std::string StudyTable::latex() const {
  const auto format = [](const Column&, const Cell& cell) { return latex_field(cell.shown); };
  return cat("\\begin{tabular}{", std::string(columns_.size(), 'r'), "}\n\\hline\n",
             rows(0, 1, " & ", " \\\\\n", format), "\\hline\n", rows(1, columns_[0].size(), " & ", " \\\\\n", format),
             "\\hline\n\\end{tabular}\n");
}

}  // namespace specfrac
