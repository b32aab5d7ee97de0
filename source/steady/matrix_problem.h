// The work of `specfrac matrix`.

#pragma once

#include "base/communicator.h"
#include "output/log.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

struct MatrixFiles {
  std::string stiffness;
  std::string mass;  ///< or nothing, for the identity
  std::string load;
  std::string output;
};

/// Solves ((M⁻¹S)^α + q) u = M⁻¹F for each column of the load, and writes the solutions as a Matrix Market array.
void solve_matrix_problem(const Communicator& comm, const MatrixFiles& files, double alpha, double q,
                          const Parameters& parameters, Log& log);

}  // namespace specfrac
