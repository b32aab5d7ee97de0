// A few numbers per node that tell what the boundary and the cells do to the variance of a Matérn field there.

#pragma once

#include <Eigen/Core>

#include "noise/matern.h"
#include "problem/species_operator.h"

namespace specfrac {

struct Surroundings {
  /// Each is about 1 where it matters most. Nodes that are alike in all have nearly the same variance.
  Eigen::Matrix<double, 7, 1> traits = Eigen::Matrix<double, 7, 1>::Zero();
  /// From 1 on, a condition that the user has set changes the variance by 1% or more.
  double nearness_of_conditions;
};

/// For each of this rank's unknowns. `strengths` are η²/σ² there. Collective.
std::vector<Surroundings> surroundings_of(SpeciesOperator& op, const Vector& strengths, const MaternField& field,
                                          int dimension);

}  // namespace specfrac
