// The public operators on the 1D Laplacian, whose eigenvectors are sines, with and without constrained rows.

#include <gtest/gtest.h>
#include <specfrac/base/error.h>
#include <specfrac/operators/function_operator.h>
#include <algorithm>

namespace specfrac {
namespace {

using TrilinosVector = FractionalOperator::Vector;

constexpr unsigned int n = 99;
constexpr double h = 1.0 / (n + 1);
const double eigenvalue = std::pow(2 / h * std::sin(3 * M_PI * h / 2), 2);

/// With a stride of 2, a constrained row follows each free one. It keeps zeros in its pattern, as deal.II's may.
struct Laplacian {
  explicit Laplacian(unsigned int stride, double constrained_diagonal = 0)
      : rows(dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, stride * n)),
        stiffness(rows, MPI_COMM_WORLD, 5),
        mass(rows, MPI_COMM_WORLD, 1),
        mode(rows, MPI_COMM_WORLD) {
    for (const auto i : rows) {
      const bool is_free = i % stride == 0;
      for (unsigned int j = std::max(i, stride) - stride; j <= std::min(i + stride, stride * n - 1); ++j) {
        const double coupling = is_free && j % stride == 0 ? -1 / h : 0;
        stiffness.set(i, j, j != i ? coupling : is_free ? 2 / h : constrained_diagonal);
      }
      mass.set(i, i, is_free ? h : 1);
      const unsigned int node = i / stride + 1;
      mode[i] = is_free ? std::sin(3 * M_PI * node * h) : 0;
    }
    stiffness.compress(dealii::VectorOperation::insert);
    mass.compress(dealii::VectorOperation::insert);
    mode.compress(dealii::VectorOperation::insert);
  }

  double distance(TrilinosVector u, double factor) const {
    u.add(-factor, mode);
    return u.l2_norm() / (factor * mode.l2_norm());
  }

  dealii::IndexSet rows;
  FractionalOperator::Matrix stiffness;
  FractionalOperator::Matrix mass;
  TrilinosVector mode;
};

TEST(PublicOperators, ConstrainedRowsCostNoShifts) {
  const Laplacian plain(1);
  const int solves = FractionalOperator(plain.stiffness, plain.mass, 0.3).n_solves();
  for (const double diagonal : {1e-8, 1.0, 1e15}) {
    const Laplacian a(2, diagonal);
    const FractionalOperator inverse(a.stiffness, a.mass, 0.3);
    EXPECT_EQ(inverse.n_solves(), solves);
    TrilinosVector u(a.mode);
    inverse.vmult(u, a.mode);
    EXPECT_LT(a.distance(u, std::pow(eigenvalue, -0.3) / h), 1e-7);

    TrilinosVector ones(a.mode);
    ones = 1;
    inverse.vmult(u, ones);
    for (const auto i : a.rows) {
      if (i % 2 == 0) continue;
      EXPECT_DOUBLE_EQ(std::as_const(u)[i], std::pow(diagonal, -0.3));
    }
  }
}

TEST(PublicOperators, AFunctionTakesLoadsAndFunctions) {
  const Laplacian a(2, 1);
  const auto g = [](double z) { return std::log(z - 2); };  // not finite at the constrained rows' eigenvalue
  const FunctionOperator op(a.stiffness, a.mass, g, {{"Method/Tolerance", "1e-10"}});
  TrilinosVector u(a.mode);
  op.apply(u, a.mode);
  EXPECT_LT(a.distance(u, g(eigenvalue)), 1e-9);
  op.vmult(u, a.mode);
  EXPECT_LT(a.distance(u, g(eigenvalue) / h), 1e-9);
  EXPECT_LE(op.error_bound(), 1e-9);
  EXPECT_GT(op.n_solves(), 0);
  EXPECT_EQ(op.spectrum().first, 1);

  TrilinosVector bad(a.mode);
  for (const double value : {1.0, std::nan("")}) {
    std::fill(bad.begin(), bad.end(), value);
    EXPECT_THROW(op.apply(u, bad), InputError);
  }
  EXPECT_THROW(FunctionOperator(a.stiffness, a.mass, [](double z) { return std::log(z - 500); }), InputError);
  EXPECT_THROW(FunctionOperator(a.stiffness, a.mass, nullptr), InputError);
  EXPECT_THROW(FunctionOperator(a.stiffness, a.mass, g, {{"Method/Name", "sinc"}}), InputError);
}

TEST(PublicOperators, TheyTellWhatTheProgramWould) {
  Laplacian a(1);
  EXPECT_TRUE(FractionalOperator(a.stiffness, a.mass, 0.3).notes().empty());
  const FractionalOperator idle(a.stiffness, a.mass, 0.3, 0, {{"Method/Tau", "2"}});
  ASSERT_EQ(idle.notes().size(), 1);
  EXPECT_NE(idle.notes()[0].find("Method/Tau"), std::string::npos);

  for (const unsigned int end : {0U, n - 1})
    if (a.rows.is_element(end)) a.stiffness.set(end, end, 1 / h);
  a.stiffness.compress(dealii::VectorOperation::insert);
  const FractionalOperator insulated(a.stiffness, a.mass, 0.3);
  TrilinosVector u(a.mode);
  for (int solve = 0; solve < 2; ++solve) insulated.vmult(u, a.mode);  // its mean is not zero
  ASSERT_EQ(insulated.notes().size(), 1);
  EXPECT_NE(insulated.notes()[0].find("null space"), std::string::npos);
}

}  // namespace
}  // namespace specfrac
