// The lifting of boundary data, against a harmonic function.

#include <gtest/gtest.h>

#include "problem/species_operator.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

TEST(SpeciesOperator, LiftsEachKindOfBoundaryData) {
  // w = t (1 + x + 2y) is harmonic, and lies in the space.
  Assembled assembled({{"Mesh/Refinements", "3"},
                       {"Equation/Exact solution", "t * (1 + x + 2*y)"},
                       {"Boundary/Dirichlet", "left, bottom: t * (1 + x + 2*y)"},
                       {"Boundary/Neumann", "right: t"},
                       {"Boundary/Robin", "top: 3, t * (2 + 3 * (3 + x))"},
                       {"Discretization/Scheme", "consistent"}});
  const Species& species = assembled.problem.equation.species[0];
  SpeciesOperator op(assembled.problem, *assembled.space, species, assembled.problem.numerics, assembled.log);
  for (const double t : {1.0, -2.0})
    EXPECT_LT(error_of(*assembled.space, op.lifting(t), &*species.exact_solution, t).linf, 1e-7);
}

}  // namespace

}  // namespace specfrac
