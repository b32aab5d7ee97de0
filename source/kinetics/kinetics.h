// The reaction half of the splitting (survey §8.2).

#pragma once

#include "specfrac/base/error.h"
#include "systems/unknowns.h"

namespace specfrac {

/// The solution has left the range of numbers.
class BlowUp : public ComputationError {
 public:
  using ComputationError::ComputationError;
  BlowUp(const std::string& species, double t, const std::string& detail);
};

/// Throws BlowUp if a value is too large, or no number. Collective.
void require_range(const Communicator& comm, const Vector& values, const std::string& species, double t);

/// The nodes at which a Dirichlet value holds one species, which does not react there.
struct Hold {
  const Unknowns& unknowns;
  Vector first;  ///< the values at the start, at all nodes
  Vector last;
};

/// Advances u' = R(u, x, t) at every local node from t by dt, with an explicit Runge-Kutta pair where that is quick and
/// a Rosenbrock method where the kinetics are stiff. Both keep linear invariants such as total mass.
///
/// Collective. Throws BlowUp, with the time and the species, if a solution blows up.
void react(const Space& space, const std::vector<Species>& species, const std::vector<Hold>& holds, double t, double dt,
           double tolerance, std::vector<Vector>& values);

}  // namespace specfrac
