// A piece of a formula in muparser's spelling, and the algebra of tensors on such pieces.

#pragma once

#include <string>
#include <vector>

namespace specfrac {

/// A number or a tensor. The functions below throw InputError for what has no clear meaning.
struct Term {
  /// One for a number, 2 or 3 for a diagonal, and 4 or 9 for a full tensor.
  std::vector<std::string> parts;
  bool is_constant = false;
  bool is_bracket = false;        ///< whether it is one pair of square brackets
  bool is_material_name = false;  ///< whether it is "material", with several values

  bool is_number() const { return parts.size() == 1; }
  /// The text of a number. `use` says what needs one.
  const std::string& number(const std::string& use) const;
};

/// Throws InputError if the text is too long for muparser.
Term make_term(std::vector<std::string> parts, bool is_constant);

/// a + b, a − b, a · b or a / b.
Term combined(Term a, char operation, Term b);
Term negated(Term a);
/// c ? a : b. Beside a tensor, a number stands for that multiple of the identity.
Term chosen_by(const Term& condition, Term a, Term b);
/// The tensor v wᵀ of two vectors, which are written as diagonals are.
Term outer_product(const std::vector<Term>& vectors);
/// All parts of all items, each in parentheses.
Term listed(const std::vector<Term>& items);

}  // namespace specfrac
