// The syntax of formulas, and the exact solutions on the box.

#include <gtest/gtest.h>

#include "formulas/box_solution.h"
#include "formulas/expression.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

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

TEST(BoxSolution, MatchesClosedForms) {
  for (const double x : {1e-7, 0.01, 0.3, 0.5, 0.9}) {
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
