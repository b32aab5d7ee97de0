// Rewrites a formula into muparser's spelling, adds our functions, and evaluates it.

#include "formulas/expression.h"

#include <muParser.h>

#include <algorithm>

#include "base/hash.h"
#include "formulas/box_solution.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::size_t longest_formula = 10000;

bool is_name_letter(char letter) { return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_'; }

/// Uniform in (0,1), and always the same for the same arguments. Their last bits do not count, since a node's
/// coordinates may be rounded differently on another number of ranks.
double random_at(const double* arguments, int count) {
  std::uint64_t hash = 0;
  for (int i = 0; i < count; ++i) hash = mix(hash, bits_of(static_cast<float>(arguments[i]) + 0.0));
  return uniform_from(hash);
}

template <double (*solution)(double, const double*, int)>
double on_box(const double* arguments, int count) {
  return count >= 2 && count <= 4 ? solution(arguments[0], arguments + 1, count - 1) : NAN;
}

void define_functions(mu::Parser& parser) {
  parser.DefineFun(
      "if", +[](double condition, double a, double b) { return condition != 0 ? a : b; });
  parser.DefineFun(
      "pow", +[](double a, double b) { return std::pow(a, b); });
  parser.DefineFun(
      "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
  parser.DefineFun(
      "log", +[](double a) { return std::log(a); });
  parser.DefineFun(
      "floor", +[](double a) { return std::floor(a); });
  parser.DefineFun(
      "ceil", +[](double a) { return std::ceil(a); });
  parser.DefineFun(
      "erf", +[](double a) { return std::erf(a); });
  parser.DefineFun(
      "erfc", +[](double a) { return std::erfc(a); });
  parser.DefineFun(
      "tgamma", +[](double a) { return std::tgamma(a); });
  parser.DefineFun(
      "bessel_j", +[](double order, double a) {
        return order >= 0 && a >= 0 && order < 1e3 && a < 1e3 ? std::cyl_bessel_j(order, a) : NAN;
      });
  parser.DefineFun("random", random_at);
  parser.DefineFun("box_constant", on_box<box_constant_solution>);
  parser.DefineFun("box_checkerboard", on_box<box_checkerboard_solution>);
  parser.DefineConst("pi", M_PI);
  parser.DefineConst("_pi", M_PI);  // muparser's own has 13 digits
}

/// The formula in muparser's spelling: without brackets, with ^ for **, with && and ||, and with built-in names in
/// lower case.
std::string respell(const std::string& text, const Scope& scope) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (is_name_letter(letter)) {
      const std::string name(
          text.begin() + static_cast<std::ptrdiff_t>(i),
          std::find_if_not(text.begin() + static_cast<std::ptrdiff_t>(i), text.end(), is_name_letter));
      const bool is_users =
          scope.constants.count(name) > 0 || std::count(scope.variables.begin(), scope.variables.end(), name) > 0;
      result += is_users || name == "T" || is_free_name(lower(name)) ? name : lower(name);
      i += name.size() - 1;
    } else if (letter == '*' && text[i + 1] == '*') {
      result += '^';
      ++i;
    } else if (letter == '&' || letter == '|') {
      result += {letter, letter};
      i += text[i + 1] == letter ? 1 : 0;
    } else if (letter == '(') {
      result = trim(result) + letter;  // muparser allows no blank after a function's name
    } else {
      result += letter == '[' || letter == ']' ? ' ' : letter == ';' ? ',' : letter;
    }
  }
  return result;
}

bool has_assignment(const std::string& text) {
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '=' && text[i + 1] != '=' && (i == 0 || std::string("<>=!").find(text[i - 1]) == std::string::npos))
      return true;
  return false;
}

}  // namespace

struct Expression::State {
  std::string label;
  mu::Parser parser;
  Point point{};
  double t = 0;
  double data = 0;
  std::vector<double> variables;
  std::function<double(const Point&)> table;
  std::set<std::string> used;
  int n_components = 0;
  std::vector<double> constant_values;

  const double* evaluate(const Point& at, double time) {
    if (!constant_values.empty()) return constant_values.data();
    point = at;
    t = time;
    if (table) data = table(at);
    return parser.Eval(n_components);
  }
};

Expression::Expression(const std::string& text, const Scope& scope, std::string label)
    : state_(std::make_shared<State>()) {
  State& state = *state_;
  state.label = std::move(label);
  if (trim(text).empty()) reject("a formula is missing");
  if (text.size() > longest_formula) reject(cat("a formula may have ", longest_formula, " characters at most"));
  if (has_assignment(text)) reject("the formula does not parse: write == to compare");
  state.variables.resize(scope.variables.size());
  std::vector<std::string> known{"x", "y", "z", "t", "pi"};
  try {
    mu::Parser& parser = state.parser;
    define_functions(parser);
    for (int d = 0; d < 3; ++d) parser.DefineVar(known[d], &state.point[d]);
    parser.DefineVar("t", &state.t);
    if (scope.data) parser.DefineVar("data", &state.data);
    for (const auto& [name, value] : scope.constants) parser.DefineConst(known.emplace_back(name), value);
    for (std::size_t i = 0; i < scope.variables.size(); ++i)
      parser.DefineVar(known.emplace_back(scope.variables[i]), &state.variables[i]);
    parser.SetExpr(respell(text, scope));
    parser.Eval(state.n_components);
    for (const auto& variable : parser.GetUsedVar()) state.used.insert(variable.first);
    const double* values = parser.Eval(state.n_components);
    if (state.used.empty()) state.constant_values.assign(values, values + state.n_components);
  } catch (const mu::Parser::exception_type& error) {
    reject(cat("the formula does not parse: ", excerpt(error.GetMsg()), " (the known names are ", join(known), ")"));
  }
  if (uses("data")) state.table = scope.data;
  if (is_constant()) components({}, 0);
}

int Expression::n_components() const { return state_->n_components; }

bool Expression::uses(const std::string& variable) const { return state_->used.count(variable) > 0; }

bool Expression::is_constant() const { return !state_->constant_values.empty(); }

const double* Expression::components(const Point& point, double t) const {
  const double* values = state_->evaluate(point, t);
  for (int c = 0; c < state_->n_components; ++c)
    if (!std::isfinite(values[c]))
      reject(cat("the value is not finite at the point ", describe(point), uses("t") ? cat(" and t = ", t) : ""));
  return values;
}

double Expression::with_variables(const Point& point, double t, const double* variables) const {
  std::copy_n(variables, state_->variables.size(), state_->variables.begin());
  return *state_->evaluate(point, t);
}

void Expression::reject(const std::string& reason) const { throw InputError(state_->label + ": " + reason); }

void Expression::expect_components(const std::set<int>& counts, const std::string& what) const {
  if (counts.count(n_components()) == 0)
    reject(cat("expected ", what, ", but found ", n_components(),
               " values. A comma separates values; write decimals with a point"));
}

bool is_free_name(const std::string& name) {
  static const std::set<std::string> taken = [] {
    std::set<std::string> names{"x", "y", "z", "t", "alpha", "material", "data"};
    mu::Parser parser;
    define_functions(parser);
    for (const auto& function : parser.GetFunDef()) names.insert(function.first);
    for (const auto& constant : parser.GetConst()) names.insert(constant.first);
    return names;
  }();
  return !name.empty() && name.size() < 100 && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::all_of(name.begin(), name.end(), is_name_letter) && taken.count(name) == 0;
}

}  // namespace specfrac
