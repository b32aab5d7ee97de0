// The syntax of formulas, and the exact solutions on the box.

#include <gtest/gtest.h>
#include <algorithm>

#include "base/hash.h"
#include "formulas/box_solution.h"
#include "formulas/expression.h"
#include "specfrac/base/error.h"
#include "support/reference.h"

namespace specfrac {
namespace {

// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
std::string drawn_formula(std::uint64_t& seed, int depth) {
  const auto draw = [&](std::size_t count) { return (seed = mix(seed, 1)) % count; };
  const std::array leaves{"x", "t", "2.", "1e-1", "cos(t)", "y^2", "(t > 1)", "exp(-x)", "sin(x*t)", "2^-t", "x^-t"};
  if (depth == 0) return leaves[draw(leaves.size())];
  const std::string left = drawn_formula(seed, depth - 1);
  const std::string right = drawn_formula(seed, static_cast<int>(draw(depth)));
  const std::array<std::string, 8> forms{left + "+" + right,
                                         left + "-" + right,
                                         left + "*" + right,
                                         left + "*-" + right,
                                         "(" + left + ")*(" + right + ")",
                                         "-(" + left + ")/(3+cos(t))/(1+x)",
                                         "(" + left + ")^4",
                                         "(x < 1 ? " + left + " : " + right + ")"};
  return forms[draw(forms.size())];
}

TEST(Expression, IsTheSumOfItsProducts) {
  int separated = 0;
  for (std::uint64_t draw = 0; draw < 400; ++draw) {
    std::uint64_t seed = draw;
    const std::string text = drawn_formula(seed, 3);
    const Expression formula(text, {}, "");
    const std::vector<Expression::Product> products = formula.separated();
    if (products.empty()) continue;
    separated += static_cast<int>(formula.uses("t") && formula.uses_position());
    const Point point{0.7, 1.3, 0};
    double sum = 0;
    for (const auto& [key, of_time, of_place] : products) sum += of_time({}, 1.9) * of_place(point, 0);
    EXPECT_NEAR(sum, formula(point, 1.9), 1e-12 * (1 + std::abs(sum))) << text;
  }
  EXPECT_GT(separated, 50);
}

TEST(Expression, ReadsFormulasAsPeopleWriteThem) {
  const Scope scope{{{"D", 3}}, {}, {}};
  for (const auto& [text, value] : std::map<std::string, double>{{"-x^2", -4},
                                                                 {"x**3", 8},
                                                                 {"2^3^2", 512},
                                                                 {"SIN (PI/2)", 1},
                                                                 {"log(exp(y))", 3},
                                                                 {"if(x > 1 & y < 4, D, 0)", 3},
                                                                 {"1/4", 0.25},
                                                                 {"x >= 2 ? t : 0", 5},
                                                                 {"1E-1", 0.1},
                                                                 {"mod(-1, 3)", 2}})
    EXPECT_NEAR(Expression(text, scope, "")({2, 3, 0}, 5), value, 1e-14) << text;
  for (const char* text : {"x = 1", "2 x", "sin(", "d", "1/0", "", "T"})
    EXPECT_THROW(Expression(text, scope, ""), InputError) << text;
}

TEST(Expression, GivesTheSameBitsInBulk) {
  const NamedField data{[] { return PointFunction{[](const Point& x) { return x[0] - x[2]; }}; }};
  const Scope scope{{{"D", 3}}, {{"data", data}}, {}};
  std::vector<Point> points;
  for (std::uint64_t i = 0; i < 300; ++i)  // over two blocks, and with coordinates that repeat
    points.push_back({uniform_from(mix(1, i)), uniform_from(mix(2, i / 7)), i % 3 == 0 ? -0.0 : 0.0});
  for (const char* text : {"D", "t", "z", "2*pi^2*sin(pi*x)*sin(pi*y)*exp(-t)", "x^y - x/y + -y^3",
                           "x < y ? (y >= 0.5 ? 1 : x) : t > 1 ? y : 2", "x > 0.5 ? sqrt(x - 0.5) : 0",
                           "(x <= y) + 2*(x == x) + 4*(y != x) + 8*(x > 0.3 && y > 0.3) + 16*(x > 0.8 || z)",
                           "min(x, y, 0.4) + max(t, D) + mod(x, 0.1) + atan2(z, -1) + if(x > y, x, 1)", "rand() + data",
                           "atan2(sin(z), -1)", "[1 + x, 0.5; 0.5, t*y]", "box_constant(0.3, x, y)"}) {
    const Expression expression(text, scope, "");
    std::vector<double> bulk;
    expression.evaluate(points.data(), static_cast<int>(points.size()), 5, bulk);
    std::vector<double> one_by_one;
    for (const Point& point : points)
      std::copy_n(expression.components(point, 5), expression.n_components(), std::back_inserter(one_by_one));
    EXPECT_EQ(bulk, one_by_one) << text;
  }
  std::vector<double> unused;
  EXPECT_THROW(Expression("sqrt(x - 0.5)", scope, "").evaluate(points.data(), 300, 0, unused), InputError);
}

TEST(Expression, GivesKineticsTheSameBitsInBulk) {
  const Scope scope{{}, {}, {"u", "v"}};
  constexpr int count = 301;
  std::vector<Point> points;
  std::array<std::vector<double>, 3> columns;  // u, v and t
  for (std::uint64_t i = 0; i < count; ++i) {
    points.push_back({uniform_from(mix(1, i)), 0, 0});
    for (std::size_t c = 0; c < 3; ++c) columns[c].push_back(uniform_from(mix(2 + c, i)) - 0.3);
  }
  const std::array<const double*, 2> variables{columns[0].data(), columns[1].data()};
  for (const char* text : {"2", "t", "-u*v^2 + 0.03*(1 - u)", "u > 0 ? sqrt(u) : -v^3*x", "sin(t)/v + max(u, v)"}) {
    const Expression expression(text, scope, "");
    for (const double* times : std::array<const double*, 2>{nullptr, columns[2].data()}) {
      std::vector<double> bulk(count);
      expression.with_variables(points.data(), count, {5, times}, variables.data(), bulk.data());
      for (int i = 0; i < count; ++i)
        ASSERT_EQ(bulk[i], expression.with_variables(points[i], times != nullptr ? times[i] : 5,
                                                     std::array{columns[0][i], columns[1][i]}.data()))
            << text;
    }
  }
}

std::vector<double> values_of(const std::string& text, const Scope& scope = {}, const Point& point = {2, 3, 0}) {
  const Expression expression(text, scope, "");
  const double* values = expression.components(point, 5);
  return {values, values + expression.n_components()};
}

std::string complaint_about(const std::string& text, const Scope& scope = {}) {
  try {
    values_of(text, scope);
  } catch (const InputError& error) {
    return error.what();
  }
  return "none";
}

TEST(Expression, ReadsBracketsTensorsAndChains) {
  for (const auto& [text, values] :
       std::map<std::string, std::vector<double>>{{"2*[x + y]", {10}},
                                                  {"[x + 1]^2 - [y - 1]/[1 + 1]", {8}},
                                                  {"abs[1 - y]", {2}},
                                                  {"[3, 1; 1, 2] * 10", {30, 10, 10, 20}},
                                                  {"(1 + x)*[1 + 1, y]/2", {3, 4.5}},
                                                  {"-[1, -x]", {-1, 2}},
                                                  {"[[3, 1], [1, 2]] + 2*[1, 2]", {5, 1, 1, 6}},
                                                  {"1 + [1, 2]", {2, 3}},
                                                  {"x < 1 ? [3, 1; 1, 2] : 7", {7, 0, 0, 7}},
                                                  {"2*if(x > 1, [1, 2], [3, 1; 1, 2])", {2, 0, 0, 4}},
                                                  {"x < 1 ? 1 : x < 3 ? [2, 3] : 4", {2, 3}},
                                                  {"0 < x < 1.5", {0}},
                                                  {"-3 < x - 4 <= -2 < 0", {1}},
                                                  {"5 > y > x", {1}},
                                                  {"x == y - 1 == 2", {1}},
                                                  {"x < 1 == 0", {1}},
                                                  {"(0 < x) < 1.5", {1}},
                                                  {"1 < x < 3 || y < 0 && x < 0", {1}},
                                                  {"2^-x*4 - -x^2 + --1", {6}},
                                                  {"(-x)^3 + (-2)^2", {-4}},
                                                  {"sqrt((3 - y)/5) + sqrt((0.3 - 0.1*y)*0)", {0}},
                                                  {"int(2.6) + int(-x - 0.6)", {0}}})
    EXPECT_EQ(values_of(text), values) << text;
  for (const auto& [text, word] : std::map<std::string, std::string>{{"[1, 2]*[3, 4]", "bracket"},
                                                                     {"1/[1, 2]", "bracket"},
                                                                     {"[1, 2]^2", "bracket"},
                                                                     {"exp([1, 2])", "bracket"},
                                                                     {"1 + [3, 1; 1, 2]", "bracket"},
                                                                     {"[1, 2] + [1, 2, 3]", "bracket"},
                                                                     {"(1,5)", "bracket"},
                                                                     {"[x + 1)", "']'"},
                                                                     {"0 < x > 1", "&&"},
                                                                     {"x < 1 == y < 1", "&&"},
                                                                     {"x != y != 1", "&&"},
                                                                     {std::string(3000, '(') + "1", "nested"}})
    EXPECT_NE(complaint_about(text).find(word), std::string::npos) << text << ": " << complaint_about(text);
}

TEST(Expression, HasTheFunctionsOfDealII) {
  EXPECT_NEAR(values_of("cot(x) + 2*SEC(x) + 3*csc(y)^2")[0],
              std::cos(2) / std::sin(2) + 2 / std::cos(2) + 3 / std::pow(std::sin(3), 2), 1e-12);
  EXPECT_EQ(values_of("sec*int", {{{"sec", 60}, {"int", 2}}, {}, {}})[0], 120);
  const std::vector<double> random = values_of("[rand(), rand(), rand_seed(4)]");
  EXPECT_EQ(std::set<double>(random.begin(), random.end()).size(), 3);
  EXPECT_NE(values_of("rand()", {}, {1, 0, 0}), values_of("rand()", {}, {2, 0, 0}));
  EXPECT_NEAR(values_of("asinh(-x*1e8)")[0], -std::log(4e8), 1e-13);
}

TEST(Expression, KnowsBesselFunctionsOnTheWholeLine) {
  EXPECT_NEAR(values_of("bessel_j(0, -x)")[0], 0.22389077914123567, 1e-15);
  EXPECT_NEAR(values_of("bessel_j(1, -x)")[0], -0.57672480775687339, 1e-15);
  EXPECT_NEAR(values_of("bessel_j(-1, x)")[0], -0.57672480775687339, 1e-15);
  EXPECT_NEAR(values_of("bessel_j(-1/2, 1000*x)")[0], std::cos(2000) / std::sqrt(1000 * M_PI), 1e-14);
  EXPECT_NE(complaint_about("bessel_j(1/2, -x)").find("not finite"), std::string::npos);
}

TEST(Expression, TakesMaterialForEveryGroupOfACell) {
  const Scope scope{{{"material", 1}, {"steel", 3}}, {}, {}, {1, 3}};
  EXPECT_EQ(values_of("[material == 1, steel == material, material == 2, material != 3, 0 < material < 4]", scope),
            (std::vector<double>{1, 1, 0, 0, 1}));
  for (const char* text : {"material", "material > 2", "material + 1 == 4", "material == x"})
    EXPECT_NE(complaint_about(text, scope).find("groups 1, 3"), std::string::npos) << text;
}

/// A formula with only those parentheses that the rules of precedence need, and its value.
struct Drawn {
  std::string text;
  double value;
  int precedence;  ///< 0 a comparison, 1 a sum, 2 a product, 3 a negation, 4 a power, 5 an atom
};

Drawn draw_formula(Dice& dice, int depth) {  // NOLINT(misc-no-recursion)
  if (depth == 0)
    return std::array<Drawn, 4>{{{"x", 2, 5}, {"y", 3, 5}, {"0.7", 0.7, 5}, {"pi", M_PI, 5}}}[dice.below(4)];
  const Drawn a = draw_formula(dice, depth - 1);
  const Drawn b = draw_formula(dice, static_cast<int>(dice.below(depth)));
  const bool is_square = dice.below(2) == 0;
  const auto as = [&](const Drawn& part, int precedence) {
    return part.precedence >= precedence ? part.text : cat(is_square ? "[" : "(", part.text, is_square ? "]" : ")");
  };
  return std::array<Drawn, 8>{
      {{cat(as(a, 1), " + ", as(b, 2)), a.value + b.value, 1},
       {cat(as(a, 1), " - ", as(b, 2)), a.value - b.value, 1},
       {cat(as(a, 2), "*", as(b, 3)), a.value * b.value, 2},
       {cat(as(a, 2), "/", as(b, 3)), a.value / b.value, 2},
       {cat("-", as(a, 3)), -a.value, 3},
       {cat(as(a, 5), "^2"), a.value * a.value, 4},
       {cat("atan(", a.text, ")"), std::atan(a.value), 5},
       {cat("0.31 < ", as(a, 1), " <= 2.13"), 0.31 < a.value && a.value <= 2.13 ? 1.0 : 0.0, 0}}}[dice.below(8)];
}

TEST(Expression, GivesDrawnFormulasTheirValue) {
  Dice dice(1);
  for (int draw = 0; draw < 2000; ++draw) {
    const Drawn formula = draw_formula(dice, 5);
    if (!std::isfinite(formula.value)) continue;
    EXPECT_NEAR(values_of(formula.text)[0], formula.value, 1e-11 * (1 + std::abs(formula.value))) << formula.text;
  }
}

TEST(BoxSolution, MatchesClosedForms) {
  for (double x = 1e-9; x < 1; x *= 1.037) {  // through every panel of the interpolation
    EXPECT_NEAR(box_constant_solution(1, &x, 1), x * (1 - x) / 2, 1e-10);
    EXPECT_NEAR(box_constant_solution(2, &x, 1), x * (1 - 2 * x * x + x * x * x) / 24, 1e-10);
  }
  const Point centre{0.5, 0.5, 0.5};
  EXPECT_NEAR(box_constant_solution(0.5, centre.data(), 1), 4 * 0.915965594177219 / (M_PI * M_PI),
              1e-10);  // Catalan's constant
  EXPECT_NEAR(box_constant_solution(1, centre.data(), 2), 0.0736713532815, 1e-10);
  const Point quarter{0.25, 0.75, 0};
  EXPECT_NEAR(box_checkerboard_solution(1, quarter.data(), 2), -0.0736713532815 / 4, 1e-10);
}

}  // namespace

}  // namespace specfrac
