// The reaction half of the splitting (survey §8.2).

#pragma once

#include "discretization/space.h"

namespace specfrac {

/// Advances u' = R(u, x, t) at every local node from t by dt, with an explicit Runge-Kutta pair where that is quick and
/// a Rosenbrock method where the kinetics are stiff. Both keep linear invariants such as total mass.
///
/// Collective. Throws ComputationError, with the time and the species, if a solution blows up.
void react(const Space& space, const std::vector<Species>& species, double t, double dt, double tolerance,
           std::vector<Vector>& values);

[[noreturn]] void throw_blow_up(const std::string& species, double t, const std::string& detail);

}  // namespace specfrac
