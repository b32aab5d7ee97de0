// What polynomials leave of distance^2α on layers, from which an hp study foretells the error of any degree and
// grading.

#pragma once

#include "layers/layers.h"

namespace specfrac {

/// Squares of the L² errors of the best approximations to x^2α on a cell [0, 1] with layers towards 0.
class LayerModel {
 public:
  explicit LayerModel(double alpha);

  double in_innermost(int degree, const Grading& grading, int layers) const;
  /// In all the others together.
  double in_outer(int degree, const Grading& grading, int layers) const;

 private:
  /// On the single cell [ratio, 1].
  double in_cell(int degree, double ratio) const;

  double exponent_;
  mutable std::map<std::pair<int, double>, double> known_cells_;
};

}  // namespace specfrac
