// Times the product (S + s M) p on a spherical shell, by our kernels and by deal.II's MatrixFree with the same rule.
// For each degree it prints the unknowns, and the nanoseconds per unknown and shift: deal.II's, and then ours for each
// instruction set.

#include <deal.II/base/mpi.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/matrix_free/fe_evaluation.h>

#include <iostream>

#include "baselines.h"
#include "multigrid/cell_image.h"
#include "plan/case.h"
#include "systems/system.h"

namespace specfrac {
namespace {

double seconds_of_deal_ii(int degree, int refinements) {
  using Values = dealii::LinearAlgebra::distributed::Vector<double>;
  dealii::Triangulation<3> shell;
  dealii::GridGenerator::hyper_shell(shell, {}, 0.5, 1, 6);
  shell.refine_global(refinements);
  dealii::DoFHandler<3> dofs(shell);
  dofs.distribute_dofs(dealii::FE_Q<3>(degree));
  dealii::AffineConstraints<double> constraints;
  constraints.close();
  dealii::MatrixFree<3, double>::AdditionalData options;
  options.tasks_parallel_scheme = decltype(options)::none;
  dealii::MatrixFree<3, double> cells;
  cells.reinit(dealii::MappingQ<3>(1), dofs, constraints, dealii::QGaussLobatto<1>(degree + 1), options);
  Values p;
  Values image;
  cells.initialize_dof_vector(p);
  cells.initialize_dof_vector(image);
  p = 1;
  const std::function<void(const decltype(cells)&, Values&, const Values&, const std::pair<unsigned, unsigned>&)>
      apply = [](const auto& data, Values& result, const Values& source, const auto& range) {
        const auto both = dealii::EvaluationFlags::values | dealii::EvaluationFlags::gradients;
        dealii::FEEvaluation<3, -1> cell(data);  // the library holds a kernel for each of these degrees
        for (unsigned int batch = range.first; batch < range.second; ++batch) {
          cell.reinit(batch);
          cell.gather_evaluate(source, both);
          for (unsigned int q = 0; q < cell.n_q_points; ++q) {
            cell.submit_gradient(cell.get_gradient(q), q);
            cell.submit_value(7.0 * cell.get_value(q), q);
          }
          cell.integrate_scatter(both, result);
        }
      };
  return best_seconds([&] { cells.cell_loop(apply, image, p, true); });
}

void compare(int degree, int refinements) {
  Parameters parameters = declare_all_parameters();
  parameters.set("Mesh/Shape", "annulus");
  parameters.set("Mesh/Dimension", "3");
  parameters.set("Mesh/Refinements", cat(refinements));
  parameters.set("Discretization/Degree", cat(degree));
  parameters.set("Boundary/Neumann", "all: 0");
  Log log(false);
  Case problem(Communicator(), parameters, log);
  const std::unique_ptr<Space> space = problem.domain.space();
  const System system(*space, problem.equation.species[0], problem.equation);
  const int n = system.pencil().n_owned();
  std::cout << degree << ' ' << n << ' ' << 1e9 * seconds_of_deal_ii(degree, refinements) / n;

  CellImage image(system.pencil(), widest_batch);
  std::vector<float> p(std::size_t{widest_batch} * n, 1);
  PerBatch<double> shifts{};
  shifts.fill(7);
  for (const Instructions instructions : available_instructions()) {
    const CellKernels<float>& kernels = kernels_for(instructions).single_precision[2].cells;
    std::cout << ' '
              << 1e9 * best_seconds([&] { image.multiply(kernels, widest_batch, shifts, p.data()); }) / n /
                     widest_batch;
  }
  std::cout << '\n';
}

}  // namespace
}  // namespace specfrac

int main(int argc, char** argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  for (int degree = 3; degree <= 6; ++degree) specfrac::compare(degree, degree == 3 ? 4 : 3);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
