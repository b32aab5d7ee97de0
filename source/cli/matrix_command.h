// The work of `specfrac matrix`.

#pragma once

#include "base/communicator.h"
#include "operators/spectral_function.h"
#include "output/log.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

struct MatrixFiles {
  std::string stiffness;
  std::string mass;  ///< or nothing, for the identity
  std::string load;
  std::string output;
};

/// Solves u = g(A) M⁻¹F with A = M⁻¹S for each column F of the load, and writes the solutions as a Matrix Market array.
void solve_matrix_problem(const Communicator& comm, const MatrixFiles& files, const SpectralFunction& g,
                          const Parameters& parameters, Log& log);

}  // namespace specfrac
