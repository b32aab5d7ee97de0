// A serial assembly in the manner of deal.II's tutorial, which shares no numerics with ours.

#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include "elements/deal_ii_types.h"
#include "support/assembled.h"

namespace specfrac {

/// S, M and F on all nodes, and the nodes that are unknowns.
struct TextbookSystem {
  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> stiffness;
  dealii::SparseMatrix<double> mass;
  dealii::Vector<double> load;
  std::map<dealii::types::global_dof_index, Point> unknowns;
  bool has_hanging_nodes = false;
};

// The data are linear, so that on simplices every rule of enough points gives the same integrals.

constexpr int dirichlet_id = 1;
constexpr int robin_id = 2;

/// The data of the functions below, as a user writes them.
inline Entries textbook_entries(int space_dimension, bool has_boundary) {
  Entries entries{
      {"Discretization/Scheme", "consistent"},
      {"Equation/Diffusion",
       space_dimension == 2 ? "[4 + x, y/2; y/2, 3 - y]" : "[4 + x, y/2, 0.3; y/2, 3 - y, -z/4; 0.3, -z/4, 2 + z]"},
      {"Equation/Potential", "3 + x + y"},
      {"Equation/Source", "1 - 2*x + y + 3*z"}};
  if (!has_boundary) return entries;
  return entries +
         Entries{{"Boundary/Dirichlet", cat(dirichlet_id, ": 0")}, {"Boundary/Robin", cat(robin_id, ": 2 + y, 0")}};
}

template <int spacedim>
dealii::Tensor<2, spacedim> textbook_diffusion(const Point& point) {
  const auto [x, y, z] = point;
  const std::array<Point, 3> rows{{{4 + x, y / 2, 0.3}, {y / 2, 3 - y, -z / 4}, {0.3, -z / 4, 2 + z}}};
  dealii::Tensor<2, spacedim> a;
  for (int i = 0; i < spacedim; ++i) a[i] = to_deal<spacedim>(rows[i]);
  return a;
}
inline double textbook_potential(const Point& x) { return 3 + x[0] + x[1]; }
inline double textbook_source(const Point& x) { return 1 - 2 * x[0] + x[1] + 3 * x[2]; }
inline double textbook_robin(const Point& x) { return 2 + x[1]; }

template <int dim, int spacedim>
void assemble_cells(const dealii::Mapping<dim, spacedim>& mapping, const dealii::DoFHandler<dim, spacedim>& dofs,
                    const dealii::Quadrature<dim>& rule, const dealii::Quadrature<dim - 1>& face_rule,
                    const dealii::AffineConstraints<double>& constraints, TextbookSystem& system) {
  const auto flags = dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;
  dealii::FEValues<dim, spacedim> values(mapping, dofs.get_fe(), rule, flags | dealii::update_gradients);
  dealii::FEFaceValues<dim, spacedim> face_values(mapping, dofs.get_fe(), face_rule, flags);
  const unsigned int n = dofs.get_fe().n_dofs_per_cell();
  std::vector<dealii::types::global_dof_index> indices(n);
  for (const auto& cell : dofs.active_cell_iterators()) {
    dealii::FullMatrix<double> stiffness(n, n);
    dealii::FullMatrix<double> mass(n, n);
    dealii::Vector<double> load(n);
    values.reinit(cell);
    for (const unsigned int q : values.quadrature_point_indices()) {
      const Point x = to_point(values.quadrature_point(q));
      const auto a = textbook_diffusion<spacedim>(x);
      for (const unsigned int i : values.dof_indices()) {
        load(i) += textbook_source(x) * values.shape_value(i, q) * values.JxW(q);
        for (const unsigned int j : values.dof_indices()) {
          const double product = values.shape_value(i, q) * values.shape_value(j, q);
          mass(i, j) += product * values.JxW(q);
          stiffness(i, j) +=
              (values.shape_grad(i, q) * (a * values.shape_grad(j, q)) + textbook_potential(x) * product) *
              values.JxW(q);
        }
      }
    }
    for (const unsigned int face : cell->face_indices()) {
      if (!cell->at_boundary(face) || cell->face(face)->boundary_id() != robin_id) continue;
      face_values.reinit(cell, face);
      for (const unsigned int q : face_values.quadrature_point_indices()) {
        const double weight = textbook_robin(to_point(face_values.quadrature_point(q))) * face_values.JxW(q);
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            stiffness(i, j) += weight * face_values.shape_value(i, q) * face_values.shape_value(j, q);
      }
    }
    cell->get_dof_indices(indices);
    constraints.distribute_local_to_global(stiffness, load, indices, system.stiffness, system.load);
    constraints.distribute_local_to_global(mass, indices, system.mass);
  }
}

/// Cells are straight, unless the triangulation has a manifold.
template <int dim, int spacedim>
void assemble_textbook(const dealii::Triangulation<dim, spacedim>& triangulation, int degree, TextbookSystem& system) {
  const bool has_cubes = triangulation.all_reference_cells_are_hyper_cube();
  dealii::DoFHandler<dim, spacedim> dofs(triangulation);
  std::unique_ptr<dealii::Mapping<dim, spacedim>> mapping;
  if (has_cubes) {
    dofs.distribute_dofs(dealii::FE_Q<dim, spacedim>(degree));
    mapping = std::make_unique<dealii::MappingQ<dim, spacedim>>(degree);
  } else {
    dofs.distribute_dofs(dealii::FE_SimplexP<dim, spacedim>(degree));
    mapping = std::make_unique<dealii::MappingFE<dim, spacedim>>(dealii::FE_SimplexP<dim, spacedim>(1));
  }

  dealii::AffineConstraints<double> constraints;
  dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
  system.has_hanging_nodes = constraints.n_constraints() > 0;
  dealii::DoFTools::make_zero_boundary_constraints(dofs, dirichlet_id, constraints);
  constraints.close();

  dealii::DynamicSparsityPattern pattern(dofs.n_dofs());
  dealii::DoFTools::make_sparsity_pattern(dofs, pattern, constraints);
  system.pattern.copy_from(pattern);
  system.stiffness.reinit(system.pattern);
  system.mass.reinit(system.pattern);
  system.load.reinit(dofs.n_dofs());
  if (has_cubes)
    assemble_cells<dim>(*mapping, dofs, dealii::QGauss<dim>(degree + 1), dealii::QGauss<dim - 1>(degree + 1),
                        constraints, system);
  else
    assemble_cells<dim>(*mapping, dofs, dealii::QWitherdenVincentSimplex<dim>(4),
                        dealii::QWitherdenVincentSimplex<dim - 1>(4), constraints, system);

  std::vector<dealii::Point<spacedim>> points(dofs.n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(*mapping, dofs, points);
  for (dealii::types::global_dof_index i = 0; i < dofs.n_dofs(); ++i)
    if (!constraints.is_constrained(i)) system.unknowns[i] = to_point(points[i]);
}

}  // namespace specfrac
