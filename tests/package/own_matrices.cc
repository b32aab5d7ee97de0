// Uses specfrac on a program's own matrices: the 1D Laplacian, of which sin(πx) is an eigenvector.

#include <deal.II/base/mpi.h>
#include <deal.II/lac/linear_operator_tools.h>
#include <deal.II/lac/solver_cg.h>
#include <specfrac/solvers/fractional_operator.h>

#include <iostream>
#include <memory>

using Operator = specfrac::FractionalOperator;

int main(int argc, char** argv) try {
  std::unique_ptr<Operator> survivor;  // it may outlive MPI
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const unsigned int n = 199;
  const double h = 1.0 / (n + 1);
  const dealii::IndexSet rows = dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, n);
  Operator::Matrix stiffness(rows, MPI_COMM_WORLD, 3);
  Operator::Matrix mass(rows, MPI_COMM_WORLD, 1);
  Operator::Vector f(rows, MPI_COMM_WORLD);
  for (const auto i : rows) {
    stiffness.set(i, i, 2 / h);
    if (i > 0) stiffness.set(i, i - 1, -1 / h);
    if (i + 1 < n) stiffness.set(i, i + 1, -1 / h);
    mass.set(i, i, h);
    f[i] = std::sin(M_PI * (i + 1) * h);
  }
  stiffness.compress(dealii::VectorOperation::insert);
  mass.compress(dealii::VectorOperation::insert);
  f.compress(dealii::VectorOperation::insert);
  const double lambda = std::pow(2 / h * std::sin(M_PI * h / 2), 2);
  const auto is_multiple = [&](Operator::Vector u, double factor) {
    return u.add(-factor, f), u.l2_norm() < 1e-8 * factor * f.l2_norm();
  };

  const Operator inverse(stiffness, mass, 0.3, 2, {{"Method/Tolerance", "1e-9"}});  // (A^0.3 + 2)⁻¹ M⁻¹
  const auto m = dealii::linear_operator<Operator::Vector>(mass);
  const Operator::Vector u = dealii::linear_operator<Operator::Vector>(inverse) * m * f;

  Operator::Vector power(f);
  inverse.apply_power(power, f);

  Operator::Vector x(rows, MPI_COMM_WORLD);
  dealii::SolverControl control(5, 1e-10);
  survivor = std::make_unique<Operator>(stiffness, mass, 1);
  dealii::SolverCG<Operator::Vector>(control).solve(stiffness, x, f, *survivor);

  const bool is_right = is_multiple(u, 1 / (std::pow(lambda, 0.3) + 2)) && is_multiple(power, std::pow(lambda, 0.3)) &&
                        is_multiple(x, 1 / (h * lambda));
  std::cout << (is_right ? "right" : "wrong") << ", with " << inverse.n_solves() << " solves\n";
  return is_right ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
