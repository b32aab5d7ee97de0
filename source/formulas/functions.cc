// Hands our functions to muparser.

#include "formulas/functions.h"

#include <muParser.h>

#include <boost/math/special_functions/bessel.hpp>
#include <set>

#include "base/hash.h"
#include "formulas/box_solution.h"

namespace specfrac {
namespace {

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

/// Not a number where it is complex: for x < 0, unless the order is whole.
double bessel_j(double order, double x) {
  namespace policies = boost::math::policies;
  if (!(std::abs(order) <= 1e4) || !std::isfinite(x)) return NAN;  // the recurrences take |order| steps
  try {
    return boost::math::cyl_bessel_j(order, x, policies::make_policy(policies::promote_double<false>()));
  } catch (const std::exception&) {
    return NAN;
  }
}

}  // namespace

void define_functions(mu::Parser& parser) {
  const std::pair<const char*, double (*)(double)> of_one[] = {
      {"log", [](double a) { return std::log(a); }},           {"log2", [](double a) { return std::log2(a); }},
      {"asinh", [](double a) { return std::asinh(a); }},       {"acosh", [](double a) { return std::acosh(a); }},
      {"atanh", [](double a) { return std::atanh(a); }},       {"floor", [](double a) { return std::floor(a); }},
      {"ceil", [](double a) { return std::ceil(a); }},         {"erf", [](double a) { return std::erf(a); }},
      {"erfc", [](double a) { return std::erfc(a); }},         {"tgamma", [](double a) { return std::tgamma(a); }},
      {square_function, [](double a) { return a * a; }},       {cube_function, [](double a) { return a * a * a; }},
      {round_function, [](double a) { return std::round(a); }}};
  const std::pair<const char*, double (*)(double, double)> of_two[] = {
      {"pow", [](double a, double b) { return std::pow(a, b); }},
      {"mod", [](double a, double b) { return a - b * std::floor(a / b); }},
      {"bessel_j", bessel_j}};
  for (const auto& [name, function] : of_one) parser.DefineFun(name, function);
  for (const auto& [name, function] : of_two) parser.DefineFun(name, function);
  parser.DefineFun(
      "if", +[](double condition, double a, double b) { return condition != 0 ? a : b; });
  parser.DefineFun("random", random_at);
  parser.DefineFun("box_constant", on_box<box_constant_solution>);
  parser.DefineFun("box_checkerboard", on_box<box_checkerboard_solution>);
  parser.DefineConst("pi", M_PI);
  parser.DefineConst("_pi", M_PI);  // muparser's own has 13 digits
}

bool is_built_in(const std::string& name) {
  static const std::set<std::string> names = [] {
    std::set<std::string> all;
    mu::Parser parser;
    define_functions(parser);
    for (const auto& function : parser.GetFunDef()) all.insert(function.first);
    for (const auto& constant : parser.GetConst()) all.insert(constant.first);
    return all;
  }();
  return names.count(name) > 0;
}

}  // namespace specfrac
