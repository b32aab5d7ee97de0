// A deal.II program with specfrac as its solver, laid out as the steps of deal.II's tutorial are.
//
// It solves (−Δ)^α u = f on the unit square with u = 0 on the boundary, on a distributed mesh with hanging nodes. With
// f = (2π²)^α sin(πx) sin(πy), the solution is u = sin(πx) sin(πy). Run it as `mpirun -np 2 ./hanging_nodes`.

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <specfrac/solvers/fractional_operator.h>

#include <iomanip>
#include <iostream>

namespace {

using namespace dealii;

constexpr int dim = 2;
constexpr double alpha = 0.4;

double exact_solution(const Point<dim>& x) { return std::sin(numbers::PI * x[0]) * std::sin(numbers::PI * x[1]); }

double source(const Point<dim>& x) { return std::pow(2 * numbers::PI * numbers::PI, alpha) * exact_solution(x); }

// The class is that of any Laplace solver on Trilinos' matrices. It has one more member, the mass matrix, since the
// power is that of the operator A = M⁻¹S.
class FractionalProblem {
 public:
  void run();

 private:
  void make_grid();
  void setup_system();
  void assemble_system();
  int solve();
  double l2_error() const;
  void output_results() const;

  MPI_Comm comm_ = MPI_COMM_WORLD;
  parallel::distributed::Triangulation<dim> triangulation_{comm_};
  FE_Q<dim> fe_{2};
  DoFHandler<dim> dof_handler_{triangulation_};
  AffineConstraints<double> constraints_;
  TrilinosWrappers::SparseMatrix stiffness_;
  TrilinosWrappers::SparseMatrix mass_;
  TrilinosWrappers::MPI::Vector load_;
  TrilinosWrappers::MPI::Vector solution_;  // with ghosts
};

// The cells near one corner are refined twice more than the others, which leaves hanging nodes between them.
void FractionalProblem::make_grid() {
  GridGenerator::hyper_cube(triangulation_);
  triangulation_.refine_global(2);
  for (const double radius : {0.6, 0.3}) {
    for (const auto& cell : triangulation_.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().norm() < radius) cell->set_refine_flag();
    triangulation_.execute_coarsening_and_refinement();
  }
}

// One set of constraints holds the hanging nodes and the boundary values. The boundary values must be zero: for
// others, subtract their harmonic extension from u first.
void FractionalProblem::setup_system() {
  dof_handler_.distribute_dofs(fe_);
  const IndexSet& owned = dof_handler_.locally_owned_dofs();
  IndexSet relevant;
  DoFTools::extract_locally_relevant_dofs(dof_handler_, relevant);

  constraints_.clear();
  constraints_.reinit(relevant);
  DoFTools::make_hanging_node_constraints(dof_handler_, constraints_);
  DoFTools::make_zero_boundary_constraints(dof_handler_, constraints_);
  constraints_.close();

  TrilinosWrappers::SparsityPattern pattern(owned, owned, relevant, comm_);
  DoFTools::make_sparsity_pattern(dof_handler_, pattern, constraints_, false);
  pattern.compress();
  stiffness_.reinit(pattern);
  mass_.reinit(pattern);
  load_.reinit(owned, comm_);
  solution_.reinit(owned, relevant, comm_);
}

// Both matrices go through the same constraints. Each constrained row is then left with a diagonal entry alone, whose
// size is arbitrary. specfrac recognises such rows, so they do not widen the spectrum that it has to cover.
void FractionalProblem::assemble_system() {
  FEValues<dim> values(fe_, QGauss<dim>(fe_.degree + 1),
                       update_values | update_gradients | update_quadrature_points | update_JxW_values);
  const unsigned int n = fe_.n_dofs_per_cell();
  std::vector<types::global_dof_index> indices(n);
  for (const auto& cell : dof_handler_.active_cell_iterators()) {
    if (!cell->is_locally_owned()) continue;
    values.reinit(cell);
    FullMatrix<double> cell_stiffness(n, n);
    FullMatrix<double> cell_mass(n, n);
    Vector<double> cell_load(n);
    for (const unsigned int k : values.quadrature_point_indices()) {
      for (const unsigned int i : values.dof_indices()) {
        for (const unsigned int j : values.dof_indices()) {
          cell_stiffness(i, j) += values.shape_grad(i, k) * values.shape_grad(j, k) * values.JxW(k);
          cell_mass(i, j) += values.shape_value(i, k) * values.shape_value(j, k) * values.JxW(k);
        }
        cell_load(i) += source(values.quadrature_point(k)) * values.shape_value(i, k) * values.JxW(k);
      }
    }
    cell->get_dof_indices(indices);
    constraints_.distribute_local_to_global(cell_stiffness, cell_load, indices, stiffness_, load_);
    constraints_.distribute_local_to_global(cell_mass, indices, mass_);
  }
  stiffness_.compress(VectorOperation::add);
  mass_.compress(VectorOperation::add);
  load_.compress(VectorOperation::add);
}

// These lines stand where a Laplace solver has CG and its preconditioner. The constructor finds the spectrum and builds
// the multigrid, so keep the operator if more loads follow. The constraints then fill in the hanging nodes as usual.
int FractionalProblem::solve() {
  const specfrac::FractionalOperator inverse(stiffness_, mass_, alpha, 0, {{"Method/Tolerance", "1e-9"}});
  TrilinosWrappers::MPI::Vector u(dof_handler_.locally_owned_dofs(), comm_);
  inverse.vmult(u, load_);
  constraints_.distribute(u);
  solution_ = u;
  return inverse.n_solves();
}

double FractionalProblem::l2_error() const {
  Vector<double> by_cell(triangulation_.n_active_cells());
  VectorTools::integrate_difference(dof_handler_, solution_, ScalarFunctionFromFunctionObject<dim>(exact_solution),
                                    by_cell, QGauss<dim>(fe_.degree + 2), VectorTools::L2_norm);
  return VectorTools::compute_global_error(triangulation_, by_cell, VectorTools::L2_norm);
}

void FractionalProblem::output_results() const {
  DataOut<dim> output;
  output.attach_dof_handler(dof_handler_);
  output.add_data_vector(solution_, "u");
  output.build_patches(fe_.degree);
  output.write_vtu_with_pvtu_record("./", "solution", 0, comm_, 1);
}

// Each cycle halves all cells. With quadratic elements, the error should fall by a factor of 8.
void FractionalProblem::run() {
  ConditionalOStream screen(std::cout, Utilities::MPI::this_mpi_process(comm_) == 0);
  screen << " cells  unknowns  shifted solves   L2 error\n" << std::scientific << std::setprecision(2);
  for (int cycle = 0; cycle < 4; ++cycle) {
    cycle == 0 ? make_grid() : triangulation_.refine_global();
    setup_system();
    assemble_system();
    const int solves = solve();
    const double error = l2_error();
    screen << std::setw(6) << triangulation_.n_global_active_cells() << std::setw(10) << dof_handler_.n_dofs()
           << std::setw(16) << solves << std::setw(11) << error << '\n';
  }
  output_results();
}

}  // namespace

int main(int argc, char** argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  FractionalProblem().run();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
