// Makes deal.II's triangulation from a coarse mesh or a curved built-in shape.

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_description.h>

#include "elements/deal_ii_types.h"
#include "geometry/bisection.h"
#include "mesh/ball_manifold.h"
#include "mesh/deal_ii_mesh.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

template <int dim, int spacedim>
std::unique_ptr<Triangulation<dim, spacedim>> make_empty(const Communicator& comm, const MeshData& data) {
  // p4est orders the coarse cells at length, and layers make many. Their charts name them, so no order counts.
  const bool needs_no_forest = data.has_chart_keys && comm.size() == 1;
  if constexpr (dim > 1)
    if (!data.traits.has_simplices && !needs_no_forest)
      return std::make_unique<dealii::parallel::distributed::Triangulation<dim, spacedim>>(comm.handle());

  using Shared = dealii::parallel::shared::Triangulation<dim, spacedim>;
  const auto balance = dim > 1 && needs_no_forest ? Shared::limit_level_difference_at_vertices : Shared::none;
  auto shared = std::make_unique<Shared>(comm.handle(), balance, false, Shared::partition_custom_signal);
  const auto partition = [triangulation = shared.get(), ranks = comm.size()] {
    std::vector<int> owners(triangulation->n_active_cells(), 0);
    if (ranks > 1) {
      std::vector<Point> centres;
      for (const auto& cell : triangulation->active_cell_iterators()) centres.push_back(to_point(cell->center()));
      owners = partition_by_bisection(centres, ranks);
    }
    auto owner = owners.begin();
    for (const auto& cell : triangulation->active_cell_iterators()) cell->set_subdomain_id(*owner++);
  };
  shared->signals.create.connect(partition);
  shared->signals.post_refinement.connect(partition);
  return shared;
}

template <int dim, int spacedim>
void fill_from_data(Triangulation<dim, spacedim>& triangulation, const MeshData& data) {
  std::vector<dealii::Point<spacedim>> vertices(data.nodes.size());
  std::transform(data.nodes.begin(), data.nodes.end(), vertices.begin(), to_deal<spacedim>);
  std::vector<dealii::CellData<dim>> cells;
  cells.reserve(data.cells.size());
  for (const Element& element : data.cells) {
    auto& cell = cells.emplace_back(corners_of(element.shape));
    for (int c = 0; c < corners_of(element.shape); ++c) cell.vertices[c] = element.corner(c);
    cell.material_id = element.tag;
  }
  if (dim > 1 && !data.traits.has_simplices) dealii::GridTools::consistently_order_cells(cells);
  triangulation.create_triangulation(vertices, cells, dealii::SubCellData());

  std::map<CornerSet, int> tags;
  for (const Element& face : data.faces) tags[corner_set(face)] = face.tag;
  for (const auto& cell : triangulation.active_cell_iterators()) {
    for (const unsigned int f : cell->face_indices()) {
      if (!cell->at_boundary(f)) continue;
      const auto face = cell->face(f);
      Element element{static_cast<Shape>(cell->reference_cell().face_reference_cell(f).n_vertices() - 1), 0, {}};
      for (int c = 0; c < corners_of(element.shape); ++c) element.nodes[c] = static_cast<int>(face->vertex_index(c));
      face->set_boundary_id(tags.at(corner_set(element)));
    }
  }
}

template <int dim, int spacedim>
void fill_curved(dealii::Triangulation<dim, spacedim>& triangulation, const MeshSettings& settings) {
  const dealii::Point<spacedim> centre;
  if constexpr (dim < spacedim) {
    dealii::GridGenerator::hyper_sphere(triangulation, centre, settings.size[0]);
  } else if constexpr (dim > 1) {
    if (settings.shape == BuiltIn::annulus) {
      dealii::GridGenerator::hyper_shell(triangulation, centre, settings.size[0], settings.size[1], dim == 2 ? 12 : 6);
    } else {
      // Blending the curvature into the interior keeps the full order of higher degrees.
      dealii::GridGenerator::hyper_ball_balanced(triangulation, centre, settings.size[0]);
      triangulation.set_all_manifold_ids(1);
      triangulation.set_all_manifold_ids_on_boundary(0);
      triangulation.set_manifold(1, BallManifold<dim>(triangulation));
    }
    for (const auto& face : triangulation.active_face_iterators()) {
      if (!face->at_boundary()) continue;
      const bool is_outer_shell =
          settings.shape == BuiltIn::annulus && 2 * face->vertex(0).norm() > settings.size[0] + settings.size[1];
      face->set_boundary_id(is_outer_shell ? 2 : 1);
    }
  }
  for (const auto& cell : triangulation.active_cell_iterators()) cell->set_material_id(0);
}

template <int dim, int spacedim>
MeshData curved_cells(const MeshSettings& settings) {
  dealii::Triangulation<dim, spacedim> triangulation;
  fill_curved(triangulation, settings);
  MeshData data;
  data.traits = settings.traits();
  data.nodes = to_points(triangulation.get_vertices());
  const auto element_of = [](const auto& object, int dimension, unsigned int tag) {
    Element element{cube_of_dimension(dimension), static_cast<int>(tag), {}};
    for (int c = 0; c < corners_of(element.shape); ++c) element.corner(c) = static_cast<int>(object->vertex_index(c));
    return element;
  };
  for (const auto& cell : triangulation.active_cell_iterators()) {
    data.cells.push_back(element_of(cell, dim, 0));
    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f)) data.faces.push_back(element_of(cell->face(f), dim - 1, cell->face(f)->boundary_id()));
  }
  return data;
}

}  // namespace

MeshData curved_shape(const MeshSettings& settings) {
  if (settings.shape == BuiltIn::sphere) return curved_cells<2, 3>(settings);
  return settings.dimension == 2 ? curved_cells<2, 2>(settings) : curved_cells<3, 3>(settings);
}

template <int dim, int spacedim>
std::unique_ptr<Triangulation<dim, spacedim>> make_triangulation(const Communicator& comm, const MeshSettings& settings,
                                                                 const MeshData& data) {
  auto triangulation = make_empty<dim, spacedim>(comm, data);
  try {
    if (data.cells.empty())
      fill_curved(*triangulation, settings);
    else
      fill_from_data(*triangulation, data);
  } catch (const dealii::ExceptionBase& error) {
    std::ostringstream reason;
    error.print_info(reason);
    throw InputError(cat(settings.name(), ": deal.II cannot use this mesh: ", error.get_exc_name(), " ",
                         trim(excerpt(reason.str()))));
  }
  return triangulation;
}

template std::unique_ptr<Triangulation<1, 1>> make_triangulation(const Communicator&, const MeshSettings&,
                                                                 const MeshData&);
template std::unique_ptr<Triangulation<2, 2>> make_triangulation(const Communicator&, const MeshSettings&,
                                                                 const MeshData&);
template std::unique_ptr<Triangulation<2, 3>> make_triangulation(const Communicator&, const MeshSettings&,
                                                                 const MeshData&);
template std::unique_ptr<Triangulation<3, 3>> make_triangulation(const Communicator&, const MeshSettings&,
                                                                 const MeshData&);

}  // namespace specfrac
