// Multiplies out those sums and products that hold both t and a place.

#include "formulas/separation.h"

#include <algorithm>

#include "base/text.h"
#include "formulas/translation.h"

namespace specfrac {
namespace {

using Token = std::vector<std::string>::const_iterator;
/// The text of h by that of g. It is empty for what cannot be separated.
using Products = std::map<std::string, std::string>;

constexpr std::size_t most_products = 8;

std::string text_of_product(const std::string& a, const std::string& sign, const std::string& b) {
  return b == "1" ? a : a == "1" && sign == "*" ? b : cat("(", a, ")", sign, "(", b, ")");
}

void add_term(Products& sum, const std::string& of_time, const std::string& of_place) {
  if (const auto [known, is_new] = sum.emplace(of_time, of_place); !is_new) known->second += cat("+(", of_place, ")");
}

Products multiplied(const Products& a, const std::string& sign, const Products& b) {
  Products product;
  if (sign == "/" && b.size() > 1) return product;
  for (const auto& [a_time, a_place] : a)
    for (const auto& [b_time, b_place] : b)
      add_term(product, text_of_product(a_time, sign, b_time), text_of_product(a_place, sign, b_place));
  return product;
}

/// The last of these operators that stands between two operands outside all brackets, or the end.
Token last_operator(Token first, Token end, const std::set<std::string>& signs) {
  Token found = end;
  int depth = 0;
  for (auto token = first; token != end; ++token) {
    depth += *token == "(" ? 1 : *token == ")" ? -1 : 0;
    const bool follows_operand =
        token != first && (token[-1] == ")" || token[-1].back() == '.' || is_name_letter(token[-1].back()));
    if (depth == 0 && follows_operand && signs.count(*token) > 0) found = token;
  }
  return found;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
Products products_of(Token first, Token end, const std::set<std::string>& places, int depth) {
  const std::string text = join(std::vector(first, end), "");
  if (std::find(first, end, "t") == end) return {{"1", text}};
  if (std::find_first_of(first, end, places.begin(), places.end()) == end) return {{text, "1"}};
  if (depth > 100 || last_operator(first, end, {"?", "&&", "||", "<", "<=", ">", ">=", "==", "!="}) != end) return {};
  const Products minus_one{{"1", "-1"}};
  Products all;
  if (const Token sign = last_operator(first, end, {"+", "-"}); sign != end) {
    all = products_of(first, sign, places, depth + 1);
    const Products last = products_of(sign + 1, end, places, depth + 1);
    if (all.empty() || last.empty()) return {};
    for (const auto& [of_time, of_place] : *sign == "-" ? multiplied(last, "*", minus_one) : last)
      add_term(all, of_time, of_place);
  } else if (const Token mark = last_operator(first, end, {"*", "/"}); mark != end) {
    all = multiplied(products_of(first, mark, places, depth + 1), *mark, products_of(mark + 1, end, places, depth + 1));
  } else if (*first == "-") {
    all = multiplied(products_of(first + 1, end, places, depth + 1), "*", minus_one);
  } else if (*first == "(" && last_operator(first, end, {"^"}) == end) {
    all = products_of(first + 1, end - 1, places, depth + 1);
  }
  const auto is_long = [](const auto& product) { return product.first.size() + product.second.size() > 5000; };
  return all.size() > most_products || std::any_of(all.begin(), all.end(), is_long) ? Products() : all;
}

}  // namespace

std::optional<Products> separate(const std::string& translated, const std::set<std::string>& places) {
  const std::vector<std::string> tokens = tokens_of(translated);
  Products products = products_of(tokens.begin(), tokens.end() - 1, places, 0);
  return products.empty() ? std::nullopt : std::optional(std::move(products));
}

}  // namespace specfrac
