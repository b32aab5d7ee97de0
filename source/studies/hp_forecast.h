// The error and the cost that a degree and a grading would give an hp study, with the layers and cells that they need.

#pragma once

#include "domain/domain.h"
#include "studies/layer_model.h"

namespace specfrac {

/// Squares of errors by their cause, as one degree gives them on the present mesh.
struct ErrorParts {
  int degree;
  Vector of_targets;            ///< in the innermost layers, on all ranks
  Vector smooth;                ///< of each cell of this rank
  Vector cut;                   ///< of each cell that a jump cuts through
  double best_rate = HUGE_VAL;  ///< of the error in the thickness of the innermost layers

  double in_layers() const { return std::accumulate(of_targets.begin(), of_targets.end(), 0.0); }
};

struct HpOption {
  int degree;
  int softness;
  std::vector<int> layers;
  double limit = HUGE_VAL;  ///< cells with a greater smooth square are halved
  double stuck = 0;         ///< the squares that no layer can remove
  double cells = 0;
  double excess = 0;  ///< of the squares in the outer layers over their share of the goal, which nothing else mends
};

/// All functions are collective. The arguments must outlive it.
class HpForecast {
 public:
  /// `amplitudes` holds the square of the factor of distance^2α at each target, as far as earlier cycles know it.
  HpForecast(const Domain& domain, double alpha, const ErrorParts& parts, Vector& amplitudes);

  /// The fewest layers and halvings that bring the squares down to the goal.
  HpOption option(int degree, int softness, double goal) const;

 private:
  Grading grading(int softness) const { return {domain_.traits().dimension, softness}; }
  bool is_face(std::size_t target) const;
  void add_layers(double goal, HpOption& option) const;
  void add_first_corner_layers(HpOption& option) const;
  double in_outer_layers(int degree, int softness, const std::vector<int>& layers) const;
  double halve_cells(double goal, HpOption& option) const;
  double cells_of_layers(const std::vector<int>& layers) const;

  const Domain& domain_;
  double alpha_;
  LayerModel model_;
  const ErrorParts& parts_;
  Vector amplitudes_;
  double share_of_rest_ = 1;                ///< the part of the smooth squares that is not in the outer layers
  std::map<AxisTargets, double> cells_at_;  ///< this rank's cells by the targets that they touch
};

}  // namespace specfrac
