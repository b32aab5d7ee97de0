// Hands a translated formula and its names to muparser, and evaluates it.

#include "formulas/expression.h"

#include <muParser.h>

#include <algorithm>
#include <mutex>

#include "base/text.h"
#include "base/threads.h"
#include "formulas/bulk_program.h"
#include "formulas/functions.h"
#include "formulas/separation.h"
#include "formulas/translation.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::size_t longest_formula = 10000;

bool has_steps(const std::string& text) {
  const auto holds = [&](const char* word) { return text.find(word) != std::string::npos; };
  const std::array words{"<",     ">",     "?",    "if(",  "sign(",  "floor(",
                         "ceil(", "rint(", "mod(", "abs(", "atan2(", round_function};
  return std::any_of(words.begin(), words.end(), holds) && !holds("random(");
}

double mixed(const double* components, int count) {
  double sum = 0;
  for (int c = 0; c < count; ++c) sum = M_SQRT2 * sum + components[c];
  return sum;
}

}  // namespace

/// What changes in an evaluation, and so what each thread has for itself.
struct Expression::Machine {
  mu::Parser parser;
  Point point{};
  double t = 0;
  std::vector<double> variables;
  std::vector<double> field_values;
  std::optional<BulkProgram> program;  ///< its variables are x, y, z, the fields, and if the scope has any, t and those

  void define_names(const Scope& scope) {
    parser.EnableOptimizer(false);  // it multiplies out (3 − x)/5, which then is below 0 at x = 3
    define_functions(parser);
    for (int d = 0; d < 3; ++d) parser.DefineVar(std::array{"x", "y", "z"}[d], &point[d]);
    parser.DefineVar("t", &t);
    for (const auto& [name, value] : scope.constants) parser.DefineConst(name, value);
    variables.resize(scope.variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i) parser.DefineVar(scope.variables[i], &variables[i]);
  }

  void compile() {
    int n_components = 0;
    parser.Eval(n_components);
    std::vector<const double*> varying{point.data(), &point[1], &point[2]};
    for (const double& value : field_values) varying.push_back(&value);
    if (!variables.empty()) varying.push_back(&t);
    for (const double& variable : variables) varying.push_back(&variable);
    program.emplace(parser, varying);
  }
};

struct Expression::State {
  std::string label;
  Scope scope;
  Translation translation;
  std::vector<PointFunction> fields;
  std::set<std::string> used;
  int n_components = 0;
  bool has_steps = false;
  std::vector<double> constant_values;
  std::vector<double> telling_times{0};  ///< of the mixtures
  Machine first;
  std::array<std::unique_ptr<Machine>, most_threads> others;

  Machine& machine() {
    if (current_part() == 0) return first;
    if (!fields.empty()) throw std::logic_error("a formula with fields is evaluated by several threads");
    std::unique_ptr<Machine>& own = others[current_part()];
    if (own) return *own;
    static std::mutex mutex;  // muparser's set-up has state that all parsers share
    const std::lock_guard lock(mutex);
    own = std::make_unique<Machine>();
    own->define_names(scope);
    own->parser.SetExpr(translation.text);
    own->compile();
    return *own;
  }

  const double* evaluate(const Point& at, double time) {
    if (!constant_values.empty()) return constant_values.data();
    Machine& own = machine();
    own.point = at;
    own.t = time;
    for (std::size_t f = 0; f < fields.size(); ++f) own.field_values[f] = fields[f].value(at);
    int count = 0;
    return own.parser.Eval(count);
  }
};

Expression::Expression(const std::string& text, const Scope& scope, std::string label)
    : state_(std::make_shared<State>()) {
  State& state = *state_;
  state.label = std::move(label);
  if (trim(text).empty()) reject("a formula is missing");
  if (text.size() > longest_formula) reject(cat("a formula may have ", longest_formula, " characters at most"));
  std::vector<std::string> known{"x", "y", "z", "t", "pi"};
  try {
    mu::Parser& parser = state.first.parser;
    for (const auto& constant : scope.constants) known.push_back(constant.first);
    known.insert(known.end(), scope.variables.begin(), scope.variables.end());
    state.first.define_names(scope);
    const Translation& translation = state.translation = translate(text, scope, [&](const std::string& constant) {
      parser.SetExpr(constant);
      return parser.Eval();
    });
    state.has_steps = has_steps(translation.text);
    for (const auto& field : scope.fields) known.push_back(field.first);
    state.first.field_values.resize(translation.fields.size());
    for (const std::string& name : translation.fields) {
      parser.DefineVar(name, &state.first.field_values[state.fields.size()]);
      state.has_steps |= state.fields.emplace_back(scope.fields.at(name).open()).has_steps;
    }
    parser.SetExpr(translation.text);
    parser.Eval(state.n_components);
    for (const auto& variable : parser.GetUsedVar()) state.used.insert(variable.first);
    const bool has_parts = uses("t") || !scope.variables.empty();  // only those need the fields
    state.scope = has_parts ? scope : Scope{scope.constants, {}, {}};
    const double* values = parser.Eval(state.n_components);
    if (state.used.empty()) state.constant_values.assign(values, values + state.n_components);
    state.first.compile();
  } catch (const mu::Parser::exception_type& error) {
    reject(cat("the formula does not parse: ", excerpt(error.GetMsg()), " (the known names are ", join(known), ")"));
  } catch (const InputError& error) {
    reject(error.what());
  }
  if (is_constant()) components({}, 0);
  choose_telling_times();
}

const std::string& Expression::label() const { return state_->label; }

int Expression::n_components() const { return state_->n_components; }

std::size_t Expression::n_variables() const { return state_->scope.variables.size(); }

bool Expression::is_bare_list() const { return state_->translation.is_bare_list; }

bool Expression::uses(const std::string& variable) const { return state_->used.count(variable) > 0; }

bool Expression::uses_fields() const { return !state_->fields.empty(); }

bool Expression::is_constant() const { return !state_->constant_values.empty(); }

bool Expression::may_jump() const { return state_->has_steps && uses_position(); }

bool Expression::is_random() const { return state_->translation.text.find("random(x") != std::string::npos; }

bool Expression::may_hide_features() const {
  if (is_random()) return false;  // no mesh resolves that
  return uses("x") || uses("y") || uses("z") ||
         !std::all_of(state_->fields.begin(), state_->fields.end(), std::mem_fn(&PointFunction::follows_mesh));
}

std::vector<Expression> Expression::parts_with(const std::set<std::string>& texts,
                                               const std::vector<std::string>& names) const {
  Scope scope = state_->scope;
  scope.end_time = 0;  // a switch is among its own parts, so the search for its telling times would never end
  std::vector<Expression> parts;
  for (const std::string& text : texts) {
    std::string letters = text;
    std::replace_if(letters.begin(), letters.end(), std::not_fn(is_name_letter), ',');
    const std::vector<std::string> words = split(letters, ',');
    if (text.size() <= longest_formula &&
        std::find_first_of(words.begin(), words.end(), names.begin(), names.end()) != words.end())
      parts.emplace_back(text, scope, state_->label);
  }
  return parts;
}

std::vector<Expression> Expression::switches_in_time() const {
  if (!uses("t")) return {};
  std::vector<Expression> parts = parts_with(state_->translation.switches, {"t"});
  const auto uses_more = [](const Expression& part) { return part.state_->used.size() > 1; };
  parts.erase(std::remove_if(parts.begin(), parts.end(), uses_more), parts.end());
  return parts;
}

std::vector<Expression> Expression::divisors() const {
  return parts_with(state_->translation.divisors, state_->scope.variables);
}

std::vector<Expression::Product> Expression::separated() const {
  const Scope& scope = state_->scope;
  if (!uses("t")) return {{"1", Expression("1", scope, label()), *this}};
  std::set<std::string> places = state_->used;
  places.erase("t");
  std::vector<Product> products;
  if (const auto texts = separate(state_->translation.text, places))
    for (const auto& [of_time, of_place] : *texts)
      products.push_back({of_time, Expression(of_time, scope, label()), Expression(of_place, scope, label())});
  return products;
}

void Expression::choose_telling_times() {
  constexpr int samples = 10000;
  constexpr std::size_t most_branches = 4;
  const double end = state_->scope.end_time;
  if (end == 0 || !uses("t") || !uses_position() || n_variables() > 0) return;
  for (const double share : {0.0417, 0.2361, 0.618, 0.8541}) state_->telling_times.push_back(share * end);
  const std::vector<Expression> switches = switches_in_time();
  std::set<std::vector<double>> seen;
  for (int k = 0; k < samples && !switches.empty() && seen.size() < most_branches; ++k) {
    const double t = (k + 0.5) / samples * end;
    std::vector<double> branch;
    branch.reserve(switches.size());
    for (const Expression& own : switches) branch.push_back(own.with_variables({}, t, nullptr));
    if (seen.insert(branch).second) state_->telling_times.push_back(t);
  }
}

double Expression::mixture(const Point& point) const {
  double sum = 0;
  for (const double t : state_->telling_times) sum = 1.1 * sum + mixed(state_->evaluate(point, t), n_components());
  return sum;
}

void Expression::mixtures(const std::vector<Point>& points, std::vector<double>& values) const {
  const int width = n_components();
  values.assign(points.size(), 0);
  static thread_local std::vector<double> own;
  for (const double t : state_->telling_times) {
    sample(points.data(), static_cast<int>(points.size()), t, own);
    for (std::size_t i = 0; i < points.size(); ++i) values[i] = 1.1 * values[i] + mixed(&own[i * width], width);
  }
}

const double* Expression::components(const Point& point, double t) const {
  const double* values = state_->evaluate(point, t);
  for (int c = 0; c < state_->n_components; ++c)
    if (!std::isfinite(values[c]))
      reject(cat("the value is not finite at the point ", describe(point), uses("t") ? cat(" and t = ", t) : ""));
  return values;
}

void Expression::evaluate(const Point* points, int count, double t, std::vector<double>& values) const {
  sample(points, count, t, values);
  for (std::size_t k = 0; k < values.size(); ++k)
    if (!std::isfinite(values[k])) components(points[k / n_components()], t);  // which names the point
}

void Expression::sample(const Point* points, int count, double t, std::vector<double>& values) const {
  values.resize(static_cast<std::size_t>(count) * n_components());
  with_variables(points, count, {t, nullptr}, nullptr, values.data());
}

double Expression::with_variables(const Point& point, double t, const double* variables) const {
  std::copy_n(variables, n_variables(), state_->machine().variables.begin());
  return *state_->evaluate(point, t);
}

void Expression::with_variables(const Point* points, int count, Times times, const double* const* variables,
                                double* values) const {
  State& state = *state_;
  Machine& machine = state.machine();
  BulkProgram& program = *machine.program;
  const int n_fields = static_cast<int>(state.fields.size());
  const int n_variables = static_cast<int>(machine.variables.size());
  machine.t = times.common;
  for (int first = 0; first < count; first += BulkProgram::block) {
    const int size = std::min(BulkProgram::block, count - first);
    for (int d = 0; d < 3; ++d)
      if (double* input = program.input(d))
        for (int i = 0; i < size; ++i) input[i] = points[first + i][d];
    for (int i = 0; i < size && n_fields > 0; ++i)  // point by point, since a mesh's fields share the search
      for (int f = 0; f < n_fields; ++f)
        if (double* input = program.input(3 + f)) input[i] = state.fields[f].value(points[first + i]);
    if (double* input = n_variables > 0 ? program.input(3 + n_fields) : nullptr)
      times.each != nullptr ? std::copy_n(times.each + first, size, input) : std::fill_n(input, size, times.common);
    for (int v = 0; v < n_variables; ++v)
      if (double* input = program.input(4 + n_fields + v)) std::copy_n(variables[v] + first, size, input);
    program.run(size, values + static_cast<std::ptrdiff_t>(first) * state.n_components);
  }
}

std::vector<double> Expression::with_variables(const std::vector<Point>& points, int count, double t,
                                               const std::vector<std::vector<double>>& variables) const {
  std::vector<double> values(points.size());
  const std::size_t blocks = (count + BulkProgram::block - 1) / BulkProgram::block;
  Ranges(blocks, grain(2 * grain_of_rows / BulkProgram::block)).share([&](int /*part*/, long first, long end) {
    first *= BulkProgram::block;
    std::vector<const double*> columns(variables.size());
    std::transform(variables.begin(), variables.end(), columns.begin(),
                   [&](const auto& own) { return own.data() + first; });
    with_variables(points.data() + first, static_cast<int>(std::min<long>(end * BulkProgram::block, count) - first),
                   {t, nullptr}, columns.data(), values.data() + first);
  });
  return values;
}

void Expression::reject(const std::string& reason) const { throw InputError(state_->label + ": " + reason); }

void Expression::expect_components(const std::set<int>& counts, const std::string& what) const {
  if (counts.count(n_components()) == 0)
    reject(cat("expected ", what, ", but found ", n_components(),
               " values. A comma separates values; write decimals with a point"));
}

Expression spectral_formula(const std::string& text, Scope scope, const std::string& label) {
  if (scope.constants.count("lambda") > 0)
    throw InputError(label + ": lambda is the eigenvalue here, so give the constant lambda another name");
  scope.variables = {"lambda"};
  Expression formula(text, scope, label);
  formula.expect_components({1}, "one value");
  if (formula.uses_position() || formula.uses("t"))
    formula.reject("it may depend on lambda only, and not on x, y, z, t or a field; write a number in their place");
  return formula;
}

bool is_name_letter(char letter) { return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_'; }

bool is_free_name(const std::string& name) {
  static const std::set<std::string> taken{"x", "y", "z", "t", "alpha", "material", "data"};
  return !name.empty() && name.size() < 100 && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::all_of(name.begin(), name.end(), is_name_letter) && taken.count(name) == 0 && !is_built_in(name);
}

std::string spelling_of(const std::string& name) {
  std::string own;
  bool follows_gap = false;
  for (const char letter : name.substr(0, 60)) {
    if (is_name_letter(letter)) own += follows_gap && !own.empty() ? cat("_", letter) : cat(letter);
    follows_gap = !is_name_letter(letter);
  }
  // The names of the language hold in any letter case, apart from t.
  return own == "T" || is_free_name(lower(own)) ? own : "field_" + own;
}

}  // namespace specfrac
