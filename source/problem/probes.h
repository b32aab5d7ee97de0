// The points of Output/Probes, and the values there.

#pragma once

#include "problem/problem.h"
#include "spaces/point_sampler.h"

namespace specfrac {

void declare_probes(Parameters& parameters);
std::vector<Point> read_probes(const Parameters& parameters, int space_dimension);

class Probes {
 public:
  /// Throws InputError for a point outside the mesh.
  Probes(const Problem& problem, const Space& space);

  /// One value for each point.
  Vector operator()(const Vector& node_values) const { return sampler_ ? (*sampler_)(node_values) : Vector(); }

 private:
  std::optional<PointSampler> sampler_;
};

}  // namespace specfrac
