// Writes out sums, multiples and choices of tensors entry by entry.

#include "formulas/term.h"

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// muparser's limit.
constexpr std::size_t longest_translation = 19999;

std::size_t rows_of(const Term& a) { return a.parts.size() == 4 ? 2 : a.parts.size() == 9 ? 3 : a.parts.size(); }

/// Writes the smaller of the two in the form of the greater.
void match_forms(Term& a, Term& b) {
  if (a.parts.size() == b.parts.size()) return;
  Term& small = a.parts.size() < b.parts.size() ? a : b;
  const Term& large = &small == &a ? b : a;
  const std::size_t rows = rows_of(large);
  if (!small.is_number() && rows_of(small) != rows)
    throw InputError(
        cat("square brackets with ", a.parts.size(), " and with ", b.parts.size(), " values do not match"));
  std::vector<std::string> parts(large.parts.size(), "0");
  for (std::size_t i = 0; i < rows; ++i)
    parts[parts.size() == rows ? i : i * (rows + 1)] = small.parts[small.is_number() ? 0 : i];
  small.parts = std::move(parts);
}

}  // namespace

const std::string& Term::number(const std::string& use) const {
  if (!is_number())
    throw InputError(cat(use, " needs a number, but the square brackets hold ", parts.size(),
                         " values. Write decimals with a point, and work on a tensor's entries inside its brackets"));
  return parts[0];
}

Term make_term(std::vector<std::string> parts, bool is_constant) {
  std::size_t length = 0;
  for (const std::string& part : parts) length += part.size() + 1;
  if (length > longest_translation)
    throw InputError(cat("written out, the formula has more than ", longest_translation, " characters"));
  return {std::move(parts), is_constant};
}

Term combined(Term a, char operation, Term b) {
  if (operation == '/') b.number("a divisor");
  if (operation == '*' && !a.is_number()) b.number("a factor of a tensor");
  if (operation == '+' || operation == '-') {
    // Some would add the number to the diagonal, and others to every entry.
    if (a.is_number() && rows_of(b) < b.parts.size()) b.number("a sum with a number");
    if (b.is_number() && rows_of(a) < a.parts.size()) a.number("a sum with a number");
    match_forms(a, b);
  }
  std::vector<std::string> parts(std::max(a.parts.size(), b.parts.size()));
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i] = a.parts[a.is_number() ? 0 : i] + operation + b.parts[b.is_number() ? 0 : i];
  return make_term(std::move(parts), a.is_constant && b.is_constant);
}

Term negated(Term a) {
  for (std::string& part : a.parts) part = part[0] == '-' ? cat("-(", part, ")") : cat("-", part);
  return make_term(std::move(a.parts), a.is_constant);
}

Term chosen_by(const Term& condition, Term a, Term b) {
  match_forms(a, b);
  for (std::size_t i = 0; i < a.parts.size(); ++i)
    a.parts[i] = cat(condition.number("a condition"), "?", a.parts[i], ":", b.parts[i]);
  return make_term(std::move(a.parts), condition.is_constant && a.is_constant && b.is_constant);
}

Term outer_product(const std::vector<Term>& vectors) {
  const std::size_t n = vectors[0].parts.size();
  if (vectors.size() != 2 || vectors[1].parts.size() != n || n > 3)
    throw InputError("outer needs two vectors of one length, as in outer([1, 0], [1, 0])");
  std::vector<std::string> parts;
  for (const std::string& row : vectors[0].parts)
    for (const std::string& column : vectors[1].parts) parts.push_back(cat("((", row, ")*(", column, "))"));
  return make_term(std::move(parts), vectors[0].is_constant && vectors[1].is_constant);
}

Term listed(const std::vector<Term>& items) {
  std::vector<std::string> parts;
  bool is_constant = true;
  for (const Term& item : items) {
    for (const std::string& part : item.parts) parts.push_back(cat("(", part, ")"));
    is_constant = is_constant && item.is_constant;
  }
  return make_term(std::move(parts), is_constant);
}

}  // namespace specfrac
