// A cell of the size t has t^(4α + 1) times the squared error of a cell of the size 1 with the same ratio.

#include "studies/layer_model.h"

#include "elements/reference_element.h"

namespace specfrac {

/// A whole power stands for the term with a logarithm that u has there, and a nearby one has the same ratios.
LayerModel::LayerModel(double alpha) : exponent_(2 * alpha) {
  if (exponent_ > 0.5 && std::abs(exponent_ - std::round(exponent_)) < 0.02) exponent_ = std::round(exponent_) - 0.02;
}

/// Müntz's formula.
double LayerModel::in_innermost(int degree, const Grading& grading, int layers) const {
  double square = std::pow(grading.thickness_after(layers), 2 * exponent_ + 1) / (2 * exponent_ + 1);
  for (int j = 0; j <= degree; ++j) square *= std::pow((exponent_ - j) / (exponent_ + j + 1), 2);
  return square;
}

double LayerModel::in_outer(int degree, const Grading& grading, int layers) const {
  double square = 0;
  for (int layer = 0; layer < layers; ++layer)
    square += std::pow(grading.thickness_after(layer), 2 * exponent_ + 1) * in_cell(degree, grading.ratio(layer));
  return square;
}

/// The next two of Legendre's coefficients hold nearly all of it.
double LayerModel::in_cell(int degree, double ratio) const {
  const auto [known, is_new] = known_cells_.try_emplace({degree, ratio}, 0);
  if (!is_new) return known->second;
  static const UnitRule gauss = gauss_rule_on(Shape::line, 30);
  for (const int k : {degree + 1, degree + 2}) {
    double coefficient = 0;
    for (std::size_t q = 0; q < gauss.points.size(); ++q) {
      const double x = gauss.points[q][0];
      coefficient += gauss.weights[q] * std::legendre(k, 2 * x - 1) * std::pow(ratio + (1 - ratio) * x, exponent_);
    }
    known->second += (1 - ratio) * (2 * k + 1) * coefficient * coefficient;
  }
  return known->second;
}

}  // namespace specfrac
