// The load of a formula, evaluated for many small cells at once.

#pragma once

#include "equation/equation.h"
#include "integrals/patch.h"

namespace specfrac {

class BulkLoad {
 public:
  BulkLoad(const Field& f, double t, int n_nodes) : f_(f), t_(t), load_(n_nodes, 0) {}

  /// load_i += ∫ f φ_i
  void add(const Patch& cell);
  Vector finish();

 private:
  void flush();

  const Field& f_;
  double t_;
  Vector load_;
  Patch pattern_{};  ///< the first of the cells that wait, which share its material and its shapes
  Vector shapes_;
  std::vector<int> nodes_;
  std::vector<Point> points_;
  Vector weights_;
  Vector values_;
};

}  // namespace specfrac
