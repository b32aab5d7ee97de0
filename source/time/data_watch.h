// What the source, the boundary data and the kinetics do between the times at which a step looks at them.

#pragma once

#include "discretization/space.h"

namespace specfrac {

/// Samples the data of one species, for the control of the step size. A step that has grown long sees them at a few
/// times only, and so does its error estimate. The space and the species must outlive the watch.
class DataWatch {
 public:
  /// Both are estimates of an L² norm of u.
  struct Effect {
    double unseen;  ///< of what the data do beside a parabola in t
    double size;    ///< of the data themselves, within one base step
  };

  /// `base_step` is the resolution in time that the user chose, and `least_eigenvalue` that of A.
  DataWatch(const Space& space, const Species& species, double base_step, double end, double least_eigenvalue);

  /// The greatest distance between two samples. It exceeds the base step only if those would be too many.
  double spacing() const;
  /// `values` are all species at the nodes, for the kinetics. Collective.
  Effect over_step(double t, double dt, const std::vector<Vector>& values) const;

 private:
  double spacing_for(const Expression& data) const;
  /// Both for u' + decay · u = rate(t), where the rate comes from these data.
  template <typename Rate>
  double unseen(const Rate& rate, const Expression& data, double t, double dt, double decay) const;
  template <typename Rate>
  double size(const Rate& rate, const Expression& data, double t, double dt, double decay) const;

  const Space& space_;
  const Species& species_;
  double base_step_;
  double end_;
  double decay_;
  double flux_gain_;
  double volume_ = 0;
  double surface_per_volume_;
  Vector node_weights_;  ///< this rank's share of the measure around each node
};

}  // namespace specfrac
