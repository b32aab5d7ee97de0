// The stiffness that is applied cell by cell, against its assembled entries.

#include "algebra/cell_stiffness.h"

#include <gtest/gtest.h>

#include "multigrid/cell_image.h"
#include "multigrid/kernels/processor.h"
#include "support/assembled.h"

namespace specfrac {
namespace {

/// (S + shift M) p in each lane, by the kernels of one instruction set.
template <typename Real>
void expect_lanes(const Pencil& pencil, const CellKernels<Real>& kernels, int width, const std::vector<Vector>& p,
                  const std::vector<Vector>& stiffness_p) {
  std::vector<Real> lanes(std::size_t{1} * width * pencil.columns().n_local());
  PerBatch<double> shifts{};
  for (int l = 0; l < width; ++l) {
    shifts[l] = l * l;
    for (int i = 0; i < pencil.n_owned(); ++i) lanes[i * width + l] = static_cast<Real>(p[l][i]);
  }
  CellImage image(pencil, width);
  const PerBatch<double> energies = image.multiply(kernels, width, shifts, lanes.data());
  for (int l = 0; l < width; ++l) {
    Vector expected = stiffness_p[l];
    add_scaled(expected, shifts[l], pencil.mass_times(p[l]));
    EXPECT_NEAR(pencil.comm().sum(energies[l]) / dot(pencil.comm(), p[l], expected), 1, 1e-12);
    const double size = largest_magnitude(pencil.comm(), expected);
    for (int i = 0; i < pencil.n_owned(); ++i) expected[i] -= image.data()[i * width + l];
    EXPECT_LT(largest_magnitude(pencil.comm(), expected), 1e-12 * size);
  }
}

void expect_entries(const Pencil& pencil) {
  ASSERT_TRUE(pencil.cell_stiffness);
  std::vector<Vector> p;
  std::vector<Vector> stiffness_p;
  for (int l = 0; l < widest_batch; ++l) {
    Vector& own = p.emplace_back(pencil.white_noise(l));
    for (int i = 0; i < pencil.n_owned(); ++i) own[i] = static_cast<float>(own[i] * std::sqrt(pencil.mass[i]));
    stiffness_p.push_back(pencil.stiffness() * own);
  }
  const double size = largest_magnitude(pencil.comm(), stiffness_p[0]);
  Vector miss = pencil.stiffness_times(p[0]);
  add_scaled(miss, -1, stiffness_p[0]);
  EXPECT_LT(largest_magnitude(pencil.comm(), miss), 1e-12 * size);
  miss = pencil.stiffness() * Vector(pencil.n_owned(), 1);
  add_scaled(miss, -1, pencil.row_sums);
  EXPECT_LT(largest_magnitude(pencil.comm(), miss), 1e-12 * size);
  const double last = last_eigenvalue_from_below(pencil);
  EXPECT_GT(upper_spectrum(pencil).high, last);
  EXPECT_LT(upper_spectrum(pencil).high, 100 * last);

  for (const Instructions instructions : available_instructions()) {
    const KernelSet& set = kernels_for(instructions);
    for (int k = 0; k < 3; ++k) expect_lanes(pencil, set.single_precision[k].cells, 4 << k, p, stiffness_p);
    for (int k = 0; k < 2; ++k) expect_lanes(pencil, set.double_precision[k].cells, 4 << k, p, stiffness_p);
  }
}

TEST(CellStiffness, EqualsItsEntriesAtEveryDegree) {
  for (const int dimension : {2, 3}) {
    for (int degree = 2; degree <= highest_degree(dimension); ++degree) {
      SCOPED_TRACE(cat("degree ", degree, " in ", dimension, "D"));
      expect_entries(Assembled({{"Mesh/Shape", "annulus"},
                                {"Mesh/Dimension", cat(dimension)},
                                {"Mesh/Refinements", "0"},
                                {"Mesh/Layers", degree == 2 ? "1" : "0"},
                                {"Discretization/Degree", cat(degree)},
                                {"Equation/Diffusion", dimension == 2 ? "[2 + x*y, 0; 0, 1]" : "2 + x*y"},
                                {"Boundary/Robin", "inner: 2, 0"}})
                         .pencil());
    }
  }
}

TEST(CellStiffness, GivesWayToTheEntriesOfUprightCells) {
  for (const int dimension : {2, 3}) {
    const Assembled box({{"Mesh/Dimension", cat(dimension)},
                         {"Mesh/Refinements", "1"},
                         {"Mesh/Layers", "1"},
                         {"Discretization/Degree", "4"},
                         {"Equation/Diffusion", "2 + x*y"}});
    EXPECT_FALSE(box.pencil().cell_stiffness);
    const Space& space = *box.space;
    const Field& diffusion = box.system.species().diffusion;
    Vector x;
    for (const Point& point : space.nodes().points) x.push_back(std::sin(50 * point[0] + 70 * norm(point)));
    const Vector expected = multiply(space.diffusion_matrix(diffusion).rows, x);
    Vector miss = multiply(space.high_order_diffusion(diffusion)->upright_matrix(), x);
    add_scaled(miss, -1, expected);
    EXPECT_LT(largest_magnitude(space.comm(), miss), 1e-12 * largest_magnitude(space.comm(), expected));
  }
}

TEST(CellStiffness, EqualsItsEntriesWithHangingNodesPeriodicSidesAndThreads) {
  const ThreadScope scope({3, 2});
  Log log(false);
  Case problem(Communicator(),
               parameters_from({{"Mesh/Refinements", "5"},
                                {"Discretization/Degree", "5"},
                                {"Boundary/Periodic", "y"},
                                {"Equation/Diffusion", "[2, x; x, 3]"},
                                {"Equation/Potential", "40*y"}}),
               log);
  problem.domain.set_use({false, true, false});
  refine_where(problem.domain, [](const Point& x) { return norm(x - Point{0.4, 0.5, 0}) < 0.3; });
  const std::unique_ptr<Space> space = problem.domain.space();
  const System system(*space, problem.equation.species[0], problem.equation);
  EXPECT_GT(space->comm().max(static_cast<double>(system.pencil().cell_stiffness->parts.size())), 1);
  expect_entries(system.pencil());
}

}  // namespace
}  // namespace specfrac
