// The work of `specfrac matrix`.

#pragma once

#include <optional>

#include "base/communicator.h"
#include "formulas/spectral_formula.h"
#include "output/log.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

struct MatrixFiles {
  std::string stiffness;
  std::string mass;  ///< or nothing, for the identity
  std::string load;
  std::string output;
};

/// u = (A^α + q)⁻¹ M⁻¹F with A = M⁻¹S, or u = g(A) M⁻¹F if there is a function.
struct MatrixEquation {
  double alpha = 0;
  double q = 0;
  std::optional<SpectralFormula> function;
};

/// Solves for each column of the load, and writes the solutions as a Matrix Market array.
void solve_matrix_problem(const Communicator& comm, const MatrixFiles& files, const MatrixEquation& equation,
                          const Parameters& parameters, Log& log);

}  // namespace specfrac
