// What the source, the boundary data and the kinetics do between the times at which a step looks at them.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// Samples the data of one species, for the control of the step size. A step that has grown long sees them at a few
/// times only, and so does its error estimate. The space must outlive the watch.
class DataWatch {
 public:
  /// `base_step` is the shortest pulse to be seen, and `least_eigenvalue` that of A. A step follows data that are
  /// polynomials in t of this degree.
  DataWatch(const Space& space, const Species& species, double base_step, double end, double least_eigenvalue,
            int degree);

  /// The greatest distance between two samples. It exceeds the base step only if those would be too many.
  double spacing() const;
  /// These three are collective. The first two estimate an L² norm of u: that of what the data do beside a polynomial
  /// in t, where `values` are all species at the nodes, and that of what they build up within one base step.
  double unseen(double t, double dt, const std::vector<Vector>& values) const;
  double size(double t, double dt) const;
  /// Where that size is about greatest.
  double strongest_time() const;

 private:
  /// One formula at this rank's points, where it drives u' + decay · u = gain · formula.
  struct Datum {
    Expression formula;
    double gain;
    double decay;
    bool has_memory;  ///< whether that derivative is the species' own
    std::vector<Point> points = {};
    Vector weights = {};
    bool has_factors = false;

    void add_points(const Patch& patch, int stride, double weight);
  };

  bool is_kinetics(const Datum& datum) const { return &datum == &data_.back(); }
  void add_factors_of(Datum& datum);
  double spacing_for(const Datum& datum) const;
  /// Data may be singular at times that no step looks at, and count as 0 there.
  Vector rates_of(const Datum& datum, double t, const std::vector<Vector>& values) const;
  Vector unseen_of(const Datum& datum, double t, double dt, const std::vector<Vector>& values) const;

  const Communicator& comm_;
  double time_order_;
  double base_step_;
  double end_;
  Vector stations_;             ///< of that polynomial, as shares of a step
  std::vector<Datum> data_;     ///< the sources, the boundary data, and last the kinetics
  std::vector<Datum> factors_;  ///< in t alone, which stand in for the sources that have them
};

}  // namespace specfrac
