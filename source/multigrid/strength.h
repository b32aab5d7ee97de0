// Which couplings of a level are strong enough for coarse functions to follow them.

#pragma once

#include <cmath>

#include "algebra/sparse_matrix.h"

namespace specfrac {

enum class Coarsening {
  quick,
  tetrahedral,  ///< the quick one for linear tetrahedra, whose positive couplings are no sign of stretched cells
  thorough      ///< for anisotropy that does not follow the mesh: smaller aggregates and wider functions on them
};

/// The greatest magnitudes among the negative and the positive couplings of a row.
struct Extremes {
  double negative = 0;
  double positive = 0;

  void add(double coupling) {
    negative = negative > -coupling ? negative : -coupling;
    positive = positive > coupling ? positive : coupling;
  }
  /// The size from which −a_ij counts as a strong coupling of the row.
  double threshold(Coarsening coarsening) const {
    const double least_share = coarsening == Coarsening::thorough ? 0.5 : coarsening == Coarsening::quick ? 0.08 : 0.15;
    const double per_positive = coarsening == Coarsening::tetrahedral ? 0 : 2;
    // Stretched cells show as large positive entries. Their couplings across corners are a quarter of the strongest,
    // and more on coarse levels. They must count as weak so that coarsening follows the short edges.
    return negative > 0 ? std::min(std::max(per_positive * positive, least_share * negative), 0.5 * negative)
                        : HUGE_VAL;
  }
};

/// For each row of a level, ghosts included.
struct Strength {
  Vector thresholds;
  Vector layered_mass;  ///< empty unless the mesh has layers

  /// In layers, a node can be far thinner than its neighbour: stiffer and lighter. For some shift the one is then ruled
  /// by its stiffness and the other by its mass, and no coarse function may tie them together.
  bool has_gap(long i, long j) const { return !layered_mass.empty() && (is_far_thinner(i, j) || is_far_thinner(j, i)); }

  /// Strong in the geometric mean of both rows, so that it crosses no jump.
  bool is_mutual(long i, long j, double coupling) const {
    return -coupling * std::abs(coupling) >= thresholds[i] * thresholds[j] && !has_gap(i, j);
  }

 private:
  bool is_far_thinner(long i, long j) const {
    constexpr double gap = 10;
    return thresholds[i] > gap * thresholds[j] && gap * layered_mass[i] < layered_mass[j];
  }
};

}  // namespace specfrac
