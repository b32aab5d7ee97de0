// Times the public FractionalOperator on the 5-point matrix, as module.py does in Python. It prints the seconds of the
// set-up, of the first solve and of a second one, and the norm of u.
//
//     specfrac_own_operator NODES-PER-AXIS

#include <deal.II/base/mpi.h>
#include <specfrac/solvers/fractional_operator.h>

#include <iostream>

#include "base/stopwatch.h"
#include "base/text.h"

int main(int argc, char** argv) try {
  using Operator = specfrac::FractionalOperator;
  if (argc != 2) throw std::invalid_argument("usage: specfrac_own_operator NODES-PER-AXIS");
  const unsigned int n = std::stoi(argv[1]);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const dealii::IndexSet rows = dealii::complete_index_set(n * n);
  Operator::Matrix stiffness(rows, MPI_COMM_SELF, 5);
  Operator::Matrix mass(rows, MPI_COMM_SELF, 1);
  for (const auto i : rows) {
    stiffness.set(i, i, 4);
    if (i % n > 0) stiffness.set(i, i - 1, -1);
    if (i % n + 1 < n) stiffness.set(i, i + 1, -1);
    if (i >= n) stiffness.set(i, i - n, -1);
    if (i + n < n * n) stiffness.set(i, i + n, -1);
    mass.set(i, i, std::pow(n + 1, -2));
  }
  stiffness.compress(dealii::VectorOperation::insert);
  mass.compress(dealii::VectorOperation::insert);
  Operator::Vector load(rows, MPI_COMM_SELF);
  load = std::pow(n + 1, -2);
  Operator::Vector u(load);

  specfrac::Stopwatch watch;
  const Operator inverse(stiffness, mass, 0.5);
  std::cout << watch.lap();
  for (int solve = 0; solve < 2; ++solve) {
    inverse.vmult(u, load);
    std::cout << ' ' << watch.lap();
  }
  std::cout << ' ' << specfrac::all_digits(u.l2_norm()) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
