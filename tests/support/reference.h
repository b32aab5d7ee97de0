// Reference tables, seeded numbers and other tools of the tests that need no deal.II.

#pragma once

#include <cmath>
#include <fstream>
#include <map>
#include <random>
#include <stdexcept>

#include "base/text.h"
#include "specfrac/methods/method.h"

namespace specfrac {

struct Row {
  std::map<std::string, std::string> text;
  double operator[](const std::string& column) const { return std::stod(text.at(column)); }
};

/// The rows of a file in reference/. The tests run in the directory tests/.
inline std::vector<Row> reference(const std::string& name) {
  std::ifstream file("reference/" + name + ".csv");
  std::string line;
  std::getline(std::getline(file, line), line);
  const std::vector<std::string> columns = split(line, ',');
  std::vector<Row> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> fields = split(line, ',');
    Row& row = rows.emplace_back();
    for (std::size_t c = 0; c < columns.size(); ++c) row.text[columns[c]] = fields[c];
  }
  if (rows.empty()) throw std::runtime_error("no reference values in " + name);
  return rows;
}

/// A method with entries of the section "Method" set.
inline Approximator method(const std::string& name, const std::map<std::string, std::string>& entries = {}) {
  Parameters parameters;
  declare_method_parameters(parameters);
  for (const auto& [key, value] : entries) parameters.set("Method/" + key, value);
  return {parameters, name};
}

/// max |r − 1/(z^α + q)| on a plain grid, which owes nothing to the library's own measure.
inline double sampled_error(const PartialFractions& r, double alpha, double q, double kappa, int points = 4001) {
  long double largest = 0;
  for (int i = 0; i < points; ++i) {
    const long double z = std::pow(static_cast<long double>(kappa), static_cast<long double>(i) / (points - 1));
    long double value = r.c0;
    for (const auto& term : r.terms) value += term.coefficient / (z + term.shift);
    largest = std::max(largest, std::abs(value - 1 / (std::pow(z, alpha) + q)));
  }
  return static_cast<double>(largest);
}

/// Seeded numbers that are the same with every standard library.
class Dice {
 public:
  explicit Dice(unsigned int seed) : engine_(seed) {}
  double uniform(double low, double high) { return low + (high - low) * static_cast<double>(engine_()) / 0x1p32; }
  double logarithmic(double low, double high) { return std::exp(uniform(std::log(low), std::log(high))); }
  std::size_t below(std::size_t count) { return engine_() % count; }

 private:
  std::mt19937 engine_;
};

}  // namespace specfrac
