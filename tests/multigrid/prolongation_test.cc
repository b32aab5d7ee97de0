// The property of the prolongation that multigrid's convergence rests on.

#include <gtest/gtest.h>

#include "multigrid/prolongation.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

TEST(Prolongation, CoarsensAndReproducesConstants) {
  for (const char* simplices : {"false", "true"}) {
    const Assembled assembled({{"Mesh/Refinements", "5"},
                               {"Mesh/Simplices", simplices},
                               {"Boundary/Neumann", "all: 0"},
                               {"Equation/Diffusion", "x < 0.4 ? 1e3 : 1"}});
    const SparseMatrix p =
        smoothed_prolongation(assembled.pencil().stiffness, assembled.pencil().row_sums, {}, Coarsening::quick).matrix;
    EXPECT_LT(3 * p.columns.partition().size(), assembled.pencil().partition().size());
    const Vector image = p * Vector(p.columns.n_owned(), 1);
    EXPECT_EQ(image.size(), assembled.pencil().stiffness.columns.n_local());
    for (const double value : image) EXPECT_NEAR(value, 1, 1e-12);
  }
}

}  // namespace

}  // namespace specfrac
