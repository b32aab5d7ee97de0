// Reads a formula by recursive descent, with one function for each level of precedence, and writes it out again.

#include "formulas/translation.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "formulas/functions.h"
#include "formulas/term.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr int deepest_nesting = 400;

bool is_digit(char letter) { return std::isdigit(static_cast<unsigned char>(letter)) != 0; }

[[noreturn]] void fail(const std::string& reason) { throw InputError("the formula does not parse: " + reason); }

/// The end of the name, number or operator that starts at `start`.
std::size_t end_of_token(const std::string& text, std::size_t start) {
  std::size_t end = start;
  if (is_digit(text[start]) || text[start] == '.') {
    while (is_digit(text[end]) || text[end] == '.') ++end;
    if (text[end] != 'e' && text[end] != 'E') return end;
    std::size_t exponent = end + (text[end + 1] == '+' || text[end + 1] == '-' ? 2 : 1);
    while (is_digit(text[exponent])) end = ++exponent;
    return end;
  }
  while (is_name_letter(text[end]) || static_cast<unsigned char>(text[end]) > 127) ++end;
  if (end > start) return end;
  for (const char* pair : {"**", "&&", "||", "<=", ">=", "==", "!="})
    if (text.compare(start, 2, pair) == 0) return start + 2;
  return start + 1;
}

}  // namespace

std::vector<std::string> tokens_of(const std::string& text) {
  static const std::map<std::string, std::string> synonyms{{"**", "^"}, {"&", "&&"}, {"|", "||"}, {";", ","}};
  std::vector<std::string> tokens;
  for (std::size_t start = 0; start < text.size();) {
    const std::string token = text.substr(start, end_of_token(text, start) - start);
    start += token.size();
    if (token == "=") fail("write == to compare");
    if (!trim(token).empty()) tokens.push_back(synonyms.count(token) > 0 ? synonyms.at(token) : token);
  }
  tokens.emplace_back();
  return tokens;
}

namespace {

/// Whether a < b < c and the like have one reading only.
bool is_chain(const std::vector<std::string>& signs) {
  return signs[0] != "!=" &&
         std::all_of(signs.begin(), signs.end(), [&](const std::string& sign) { return sign[0] == signs[0][0]; });
}

// NOLINTBEGIN(misc-no-recursion): the grammar is recursive, and its depth is limited
class Translator {
 public:
  Translator(const std::string& formula, const Scope& scope, const std::function<double(const std::string&)>& value_of)
      : tokens_(tokens_of(formula)), scope_(scope), value_of_(value_of) {}

  Translation whole() {
    const std::vector<Term> items = list();
    expect("");
    if (open_materials_ > 0) reject_material();
    const bool is_bare = items.size() > 1 && !std::all_of(items.begin(), items.end(), std::mem_fn(&Term::is_bracket));
    return {join(listed(items).parts, ","), is_bare, fields_, switches_, divisors_};
  }

 private:
  const std::string& peek() const { return tokens_[next_]; }
  bool take(const char* token) {
    if (peek() != token) return false;
    ++next_;
    return true;
  }
  bool is_next(std::initializer_list<const char*> choices) const {
    return std::any_of(choices.begin(), choices.end(), [&](const char* token) { return peek() == token; });
  }
  void expect(const std::string& token) {
    if (peek() != token) reject_next(token.empty() ? "an operator or the end" : cat("'", token, "'"));
    ++next_;
  }
  [[noreturn]] void reject_next(const std::string& expected) const {
    fail(cat("expected ", expected, next_ > 0 ? cat(" after '", excerpt(tokens_[next_ - 1]), "'") : "", ", but found ",
             peek().empty() ? "the end" : cat("'", excerpt(peek()), "'")));
  }
  [[noreturn]] void reject_material() const {
    std::vector<std::string> ids;
    for (const int id : scope_.overlapping_groups) ids.push_back(cat(id));
    throw InputError(cat("'material' has no single value in the cells that are in the groups ", join(ids),
                         " at once. Test for a group, as in 'material == ", ids.back(), "', or write pieces such as '",
                         ids.back(), ": 1; all: 0'"));
  }

  std::vector<Term> list() {
    std::vector<Term> items{conditional()};
    while (take(",")) items.push_back(conditional());
    return items;
  }

  Term conditional() {
    std::vector<std::pair<Term, Term>> branches;
    Term last = logical();
    while (take("?")) {
      const Term value = nested(&Translator::conditional);
      expect(":");
      branches.emplace_back(std::move(last), value);
      last = logical();
    }
    for (auto branch = branches.rbegin(); branch != branches.rend(); ++branch)
      last = chosen_by(branch->first, branch->second, std::move(last));
    return last;
  }

  /// muparser itself puts && before ||.
  Term logical() {
    Term left = comparison();
    while (is_next({"&&", "||"})) {
      const std::string& sign = tokens_[next_++];
      left = joined(left, sign, comparison());
    }
    return left;
  }

  Term comparison() {
    std::vector<Term> sides{sum()};
    std::vector<std::string> signs;
    while (is_next({"<", "<=", ">", ">=", "==", "!="})) {
      signs.push_back(tokens_[next_++]);
      sides.push_back(sum());
    }
    if (signs.empty()) return sides[0];
    Term result = compared(sides[0], signs[0], sides[1]);
    const bool tests_truth = signs.size() == 2 && (signs[0][0] == '<' || signs[0][0] == '>') &&
                             (signs[1] == "==" || signs[1] == "!=") &&
                             (sides[2].parts[0] == "0" || sides[2].parts[0] == "1");
    if (signs.size() > 1 && !tests_truth && !is_chain(signs))
      fail(cat("a chain of the comparisons ", join(signs, " "), " has no clear meaning; join them by &&"));
    for (std::size_t i = 1; i < signs.size(); ++i)
      result = tests_truth ? joined(result, signs[i], sides[i + 1])
                           : listed({joined(result, "&&", compared(sides[i], signs[i], sides[i + 1]))});
    open_materials_ -= std::count_if(sides.begin(), sides.end(), std::mem_fn(&Term::is_material_name));
    return result;
  }

  /// A cell in several groups equals each of their ids. Other comparisons must come out the same for all of them.
  Term compared(const Term& a, const std::string& sign, const Term& b) {
    if (!a.is_material_name && !b.is_material_name) {
      Term test = joined(a, sign, b);
      switches_.insert(test.parts[0]);
      return test;
    }
    if (!a.is_constant || !b.is_constant || a.is_material_name == b.is_material_name) reject_material();
    std::set<bool> results;
    for (const int id : scope_.overlapping_groups) {
      const Term own = make_term({cat(id)}, true);
      results.insert(value_of_(joined(a.is_material_name ? own : a, sign, b.is_material_name ? own : b).parts[0]) != 0);
    }
    if (results.size() > 1 && sign != "==" && sign != "!=") reject_material();
    return make_term({(sign == "==" ? *results.rbegin() : *results.begin()) ? "1" : "0"}, true);
  }

  static Term joined(const Term& a, const std::string& sign, const Term& b) {
    return make_term({a.number(sign) + sign + b.number(sign)}, a.is_constant && b.is_constant);
  }

  Term sum() {
    Term left = product();
    while (is_next({"+", "-"})) {
      const char sign = tokens_[next_++][0];
      left = combined(std::move(left), sign, product());
    }
    return left;
  }

  Term product() {
    Term left = signed_power();
    while (is_next({"*", "/"})) {
      const char sign = tokens_[next_++][0];
      const std::size_t first_atom = atoms_.size();
      left = combined(std::move(left), sign, signed_power());
      if (sign == '/') note_divisors(first_atom);
    }
    return left;
  }

  Term signed_power() {
    if (take("-")) return negated(nested(&Translator::signed_power));
    if (take("+")) return nested(&Translator::signed_power);
    const std::size_t first_atom = atoms_.size();
    Term base = atom();
    if (base.is_number() && !base.is_constant) atoms_.push_back(base.parts[0]);
    if (!take("^")) return base;
    if (!is_digit(peek()[0])) note_divisors(first_atom);
    const Term exponent = nested(&Translator::signed_power);
    const std::string& text = exponent.number("^");
    // These are several times faster than pow, but longer.
    if ((text == "2" || text == "3") && quick_powers_++ < 100)
      return folded(make_term({cat(text == "2" ? square_function : cube_function, "(", base.number("^"), ")")},
                              base.is_constant));
    return folded(joined(base, "^", exponent));
  }

  Term atom() {
    if (is_next({"(", "["})) {
      const bool is_square = peek() == "[";
      const std::vector<Term> items = nested(&Translator::enclosed);
      if (!is_square && items.size() > 1)
        fail("a comma stands in parentheses; write decimals with a point, and a tensor in square brackets");
      Term term = listed(items);
      term.is_bracket = is_square;
      term.is_material_name = items.size() == 1 && items[0].is_material_name;
      return term;
    }
    if (peek().empty() || !(is_name_letter(peek()[0]) || peek()[0] == '.')) reject_next("a number or a name");
    const std::string& word = tokens_[next_++];
    if (is_digit(word[0]) || word[0] == '.') return make_term({word}, true);
    const bool is_users =
        scope_.constants.count(word) > 0 || std::count(scope_.variables.begin(), scope_.variables.end(), word) > 0;
    const std::string name = is_users || word == "T" || is_free_name(lower(word)) ? word : lower(word);
    if (is_next({"(", "["})) {
      const std::size_t first_atom = atoms_.size();
      const std::vector<Term> arguments = nested(&Translator::enclosed);
      if (lower(name) == "pow") note_divisors(first_atom);
      return call(name, arguments);
    }
    const bool is_hidden =
        scope_.constants.count(name) > 0 || std::count(scope_.variables.begin(), scope_.variables.end(), name) > 0;
    if (const auto field = scope_.fields.find(name); field != scope_.fields.end() && !is_hidden) {
      const std::vector<std::string> parts = field->second.parts.empty() ? std::vector{name} : field->second.parts;
      fields_.insert(parts.begin(), parts.end());
      return make_term(parts, false);
    }
    if (name == "material" && !scope_.material_fault.empty()) throw InputError(scope_.material_fault);
    Term term = make_term({name}, scope_.constants.count(name) > 0 || is_built_in(name));
    term.is_material_name = name == "material" && scope_.overlapping_groups.size() > 1;
    open_materials_ += term.is_material_name ? 1 : 0;
    return term;
  }

  std::vector<Term> enclosed() {
    const char* closing = tokens_[next_++] == "(" ? ")" : "]";
    const bool is_rand = next_ > 1 && lower(tokens_[next_ - 2]) == "rand";
    std::vector<Term> items = is_rand && peek() == closing ? std::vector<Term>{} : list();
    expect(closing);
    return items;
  }

  Term call(const std::string& name, const std::vector<Term>& arguments) {
    if (name == "if" && arguments.size() == 3)
      return listed({chosen_by(listed({arguments[0]}), listed({arguments[1]}), listed({arguments[2]}))});
    if (lower(name) == "outer") return outer_product(arguments);
    std::vector<std::string> texts;
    texts.reserve(arguments.size());
    for (const Term& argument : arguments) texts.push_back(argument.number(excerpt(name)));
    const std::string inside = join(texts, ",");
    // deal.II's further functions are known by their brackets alone, so that constants and species may have their
    // names.
    const std::string known = lower(name);
    note_switches_and_poles(known, texts);
    if (known == "rand" && arguments.empty())
      return make_term({cat("random(x,y,z,", scope_.stream % 1000003, ",", ++random_calls_, ")")}, false);
    if (known == "rand_seed" && arguments.size() == 1)
      return make_term({cat("random(x,y,z,", scope_.stream % 1000003, ",", ++random_calls_, ",", inside, ")")}, false);
    const std::map<std::string, std::string> reciprocals{{"cot", "tan"}, {"sec", "cos"}, {"csc", "sin"}};
    const std::string text = reciprocals.count(known) > 0
                                 ? cat("(1/", reciprocals.at(known), "(", inside, "))")
                                 : cat(known == "int" ? round_function : name, "(", inside, ")");
    return folded(make_term({text}, std::all_of(arguments.begin(), arguments.end(), std::mem_fn(&Term::is_constant))));
  }

  /// Each factor and base counts, since a square has a zero without a change of its sign.
  void note_divisors(std::size_t first_atom) {
    divisors_.insert(atoms_.begin() + static_cast<std::ptrdiff_t>(first_atom), atoms_.end());
  }

  void note_switches_and_poles(const std::string& function, const std::vector<std::string>& arguments) {
    if (arguments.empty()) return;
    const auto is_among = [&](const std::set<std::string>& names) { return names.count(function) > 0; };
    const std::string first = cat("(", arguments[0], ")");
    if (is_among({"sign", "floor", "ceil", "rint", "int"})) switches_.insert(function + first);
    if (is_among({"abs", "atan2"})) switches_.insert("sign" + first);
    if (function == "mod") switches_.insert(cat("floor(", first, "/(", arguments.back(), "))"));
    for (std::size_t k = 1; k < arguments.size() && is_among({"min", "max"}); ++k)
      switches_.insert(cat(first, "<(", arguments[k], ")"));
    if (is_among({"tan", "sec"})) divisors_.insert("cos" + first);
    if (is_among({"cot", "csc"})) divisors_.insert("sin" + first);
    if (is_among({"abs", "sqrt"})) atoms_.push_back(first);  // the zeros of these are their argument's
  }

  /// Spares each evaluation the functions of constants.
  Term folded(Term term) {
    if (!term.is_constant || folds_++ >= 200) return term;
    const double value = value_of_(term.parts[0]);
    return std::isnormal(value) ? make_term({cat("(", all_digits(value), ")")}, true) : term;
  }

  template <typename Result>
  Result nested(Result (Translator::*read)()) {
    if (++depth_ > deepest_nesting) fail(cat("it is nested more than ", deepest_nesting, " deep"));
    Result result = (this->*read)();
    --depth_;
    return result;
  }

  std::vector<std::string> tokens_;
  const Scope& scope_;
  const std::function<double(const std::string&)>& value_of_;
  std::set<std::string> fields_;
  std::set<std::string> switches_;
  std::set<std::string> divisors_;
  std::vector<std::string> atoms_;  ///< that vary, in the order in which they end
  std::size_t next_ = 0;
  int depth_ = 0;
  std::ptrdiff_t open_materials_ = 0;  ///< uses of an ambiguous "material" that no comparison has settled
  int random_calls_ = 0;
  int quick_powers_ = 0;
  int folds_ = 0;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

Translation translate(const std::string& formula, const Scope& scope,
                      const std::function<double(const std::string&)>& value_of) {
  return Translator(formula, scope, value_of).whole();
}

}  // namespace specfrac
