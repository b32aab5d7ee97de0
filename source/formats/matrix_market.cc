// Reads the banner, the sizes and the entries of a Matrix Market file.

#include "formats/matrix_market.h"

#include <algorithm>

#include "base/text.h"
#include "formats/input_file.h"
#include "formats/scanner.h"

namespace specfrac {
namespace {

struct Banner {
  bool is_sparse;
  bool is_pattern;
  double mirror;  ///< the factor of the entry across the diagonal, or 0 if that is listed itself
};

Banner read_banner(Scanner& scanner) {
  scanner.at_end();
  const std::vector<std::string> words = split(canonical(scanner.line()), ' ');
  if (words.size() < 5 || words[0].find("%matrixmarket") == std::string::npos || words[1] != "matrix")
    scanner.fail("expected a first line such as '%%MatrixMarket matrix coordinate real general'");
  const auto require_one_of = [&](const std::string& word, const std::vector<std::string>& known) {
    if (std::count(known.begin(), known.end(), word) == 0)
      scanner.fail(cat("'", excerpt(word), "' is not supported; use one of ", join(known)));
  };
  require_one_of(words[2], {"coordinate", "array"});
  require_one_of(words[3], {"real", "double", "integer", "unsigned-integer", "pattern"});
  require_one_of(words[4], {"general", "symmetric", "hermitian", "skew-symmetric"});
  if (words[2] == "array" && words[3] == "pattern") scanner.fail("an array cannot be a pattern");
  return {words[2] == "coordinate", words[3] == "pattern",
          words[4] == "general"          ? 0.0
          : words[4] == "skew-symmetric" ? -1.0
                                         : 1.0};
}

void skip_comments(Scanner& scanner) {
  while (!scanner.at_end() && scanner.peek() == '%') scanner.line();
}

void read_coordinates(Scanner& scanner, const Banner& banner, MarketMatrix& matrix) {
  bool has_lower = false;
  bool has_upper = false;
  std::size_t count = scanner.count();
  matrix.entries.reserve(
      std::min<std::size_t>(banner.mirror != 0 ? 2 * count : count, 1U << 24U));  // it may be damaged
  for (; count > 0; --count) {
    skip_comments(scanner);
    const Triplet entry{scanner.integer() - 1, scanner.integer() - 1, banner.is_pattern ? 1 : scanner.real()};
    if (!scanner.at_line_end()) scanner.fail("an entry has too many or too few numbers");
    if (entry.row < 0 || entry.row >= matrix.rows || entry.column < 0 || entry.column >= matrix.columns)
      scanner.fail(
          cat("the entry (", entry.row + 1, ", ", entry.column + 1, ") lies outside the matrix; indices count from 1"));
    has_lower = has_lower || entry.row > entry.column;
    has_upper = has_upper || entry.row < entry.column;
    if (banner.mirror != 0 && has_lower && has_upper)
      scanner.fail("a symmetric file lists one triangle only; declare this one general");
    matrix.entries.push_back(entry);
  }
}

void read_array(Scanner& scanner, const Banner& banner, MarketMatrix& matrix) {
  for (std::int64_t j = 0; j < matrix.columns; ++j)
    for (std::int64_t i = banner.mirror == 0 ? 0 : banner.mirror > 0 ? j : j + 1; i < matrix.rows; ++i)
      if (const double value = scanner.real(); value != 0) matrix.entries.push_back({i, j, value});
}

}  // namespace

MarketMatrix MarketMatrix::parse(const std::string& name, std::string bytes) {
  Scanner scanner(name, decode_text(std::move(bytes)));
  const Banner banner = read_banner(scanner);
  skip_comments(scanner);
  MarketMatrix matrix{name, scanner.integer(), scanner.integer(), {}};
  if (std::min(matrix.rows, matrix.columns) < 1 || std::max(matrix.rows, matrix.columns) > INT32_MAX)
    scanner.fail("the numbers of rows and columns must lie between 1 and 2^31");
  if (banner.mirror != 0 && matrix.rows != matrix.columns) scanner.fail("a symmetric matrix must be square");
  banner.is_sparse ? read_coordinates(scanner, banner, matrix) : read_array(scanner, banner, matrix);
  skip_comments(scanner);
  if (!scanner.at_end()) scanner.fail("the file holds more entries than it announces");

  for (std::size_t k = 0, listed = matrix.entries.size(); banner.mirror != 0 && k < listed; ++k)
    if (const Triplet entry = matrix.entries[k]; entry.row != entry.column)
      matrix.entries.push_back({entry.column, entry.row, banner.mirror * entry.value});
  return matrix;
}

}  // namespace specfrac
