// Numbers the nodes with a DoFHandler, finds the hanging ones, and copies it all into plain arrays.

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/hp/fe_collection.h>

#include "base/interruption.h"
#include "base/threads.h"
#include "elements/cell_places.h"
#include "elements/deal_ii_types.h"
#include "elements/reference_element.h"
#include "mesh/deal_ii_mesh.h"

namespace specfrac {
namespace {

template <int dim, int spacedim>
using DoFHandler = dealii::DoFHandler<dim, spacedim>;

template <int dim, int spacedim>
void distribute(DoFHandler<dim, spacedim>& dofs, const MeshTraits& traits, int degree) {
  dealii::hp::FECollection<dim, spacedim> elements;
  if (traits.has_cubes) elements.push_back(dealii::FE_Q<dim, spacedim>(degree));
  if (traits.has_simplices) elements.push_back(dealii::FE_SimplexP<dim, spacedim>(degree));
  if (elements.size() > 1)
    for (const auto& cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned()) cell->set_active_fe_index(cell->reference_cell().is_simplex() ? 1 : 0);
  dofs.distribute_dofs(elements);
}

using DofIndices = std::vector<dealii::types::global_dof_index>;

/// Numbers the nodes of the cells, given by their global indices, and their masters.
template <int dim, int spacedim>
Nodes number_nodes(const Communicator& comm, const DoFHandler<dim, spacedim>& dofs, const DofIndices& of_cells,
                   bool may_hang) {
  const Partition partition(comm, dofs.n_locally_owned_dofs());
  std::vector<GlobalIndex> needed;
  std::copy_if(of_cells.begin(), of_cells.end(), std::back_inserter(needed),
               [&](GlobalIndex i) { return !partition.owns(i); });
  std::sort(needed.begin(), needed.end());
  dealii::AffineConstraints<double> constraints;
  if (may_hang) {
    reinit_constraints(constraints, dofs.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(dofs));
    dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
    constraints.close();
  }
  std::vector<const dealii::AffineConstraints<double>::ConstraintLine*> lines;
  for (const auto& line : constraints.get_lines())
    if (partition.owns(line.index) || std::binary_search(needed.begin(), needed.end(), line.index))
      lines.push_back(&line);
  for (const auto* line : lines)
    for (const auto& master : line->entries)
      if (!partition.owns(master.first)) needed.push_back(master.first);

  Nodes nodes{Halo(partition, std::move(needed)), {}, {}};
  nodes.hanging.reserve(lines.size());
  for (const auto* line : lines) {
    HangingNode& hanging = nodes.hanging.emplace_back(HangingNode{nodes.halo.local(line->index), {}});
    hanging.masters.reserve(line->entries.size());
    for (const auto& [master, weight] : line->entries) hanging.masters.emplace_back(nodes.halo.local(master), weight);
  }
  std::sort(nodes.hanging.begin(), nodes.hanging.end(), [](const auto& a, const auto& b) { return a.node < b.node; });
  return nodes;
}

/// Places the nodes of straight cells between their corners.
class StraightCell {
 public:
  StraightCell(Shape shape, int degree) : corners_(corners_of(shape)) {
    const std::vector<Point>& nodes = ReferenceElement::get(shape, degree).nodes();
    for (std::size_t node = corners_; node < nodes.size(); ++node)
      for (int c = 0; c < corners_; ++c) weights_.push_back(ReferenceElement::get(shape, 1).value(c, nodes[node]));
  }

  void place(const int* nodes, std::vector<Point>& points) const {
    for (std::size_t k = 0; k < weights_.size(); k += corners_) {
      Point offset{};
      for (int c = 1; c < corners_; ++c) offset = offset + weights_[k + c] * (points[nodes[c]] - points[nodes[0]]);
      points[nodes[corners_ + k / corners_]] = points[nodes[0]] + offset;
    }
  }

 private:
  int corners_;
  std::vector<double> weights_;
};

/// The coarse cell that a cell came from, and its corners in the unit coordinates of that one.
template <int dim, int spacedim>
std::pair<int, Corners> part_of_coarse_cell(const typename DoFHandler<dim, spacedim>::cell_iterator& cell,
                                            Shape shape) {
  const Corners unit = unit_corners(shape);
  Corners part = unit;
  auto coarse = cell;
  for (; coarse->level() > 0; coarse = coarse->parent()) {
    if (shape == Shape::triangle) continue;
    unsigned int child = 0;
    while (coarse->parent()->child_index(child) != coarse->index()) ++child;
    for (int c = 0; c < corners_of(shape); ++c) part[c] = 0.5 * (part[c] + unit[child]);
  }
  if (shape != Shape::triangle || cell->level() == 0) return {coarse->index(), part};
  // The children of a triangle are turned, but deal.II's own vertices tell where they lie.
  const auto from_origin = [&](const auto& owner, int c) { return to_point(owner->vertex(c) - coarse->vertex(0)); };
  const Point u = from_origin(coarse, 1);
  const Point v = from_origin(coarse, 2);
  const Point dual = (1 / dot(cross(u, v), cross(u, v))) * cross(u, v);
  for (int c = 0; c < 3; ++c)
    part[c] = {dot(cross(from_origin(cell, c), v), dual), dot(cross(u, from_origin(cell, c)), dual), 0};
  return {coarse->index(), part};
}

/// A node that cells share gets its point from the last of them, whatever the threads.
void place_by_charts(const MeshData& data, const std::vector<std::pair<int, Corners>>& parts, Layout& layout) {
  if (parts.empty()) return;
  const Cells& cells = layout.cells;
  std::vector<int> last_cell(layout.nodes.points.size());
  for (int c = 0; c < cells.size(); ++c)
    for (std::size_t k = cells.start[c]; k < cells.start[c + 1]; ++k) last_cell[cells.nodes[k]] = c;
  Ranges(parts.size(), 500).share([&](int /*part*/, long first, long end) {
    std::vector<int> indices;
    std::vector<Point> own;
    for (auto c = static_cast<int>(first); c < end; ++c) {
      own.resize(cells.start[c + 1] - cells.start[c]);
      while (indices.size() < own.size()) indices.push_back(static_cast<int>(indices.size()));
      place_by_chart(data, parts[c].first, cells.shapes[c], parts[c].second, cells.degree, indices.data(), own);
      for (std::size_t k = 0; k < own.size(); ++k)
        if (const int node = cells.nodes_of(c)[k]; last_cell[node] == c) layout.nodes.points[node] = own[k];
    }
  });
}

/// Each side of a ball or annulus is a sphere about the origin.
void round_boundary(Layout& layout) {
  const Cells& cells = layout.cells;
  std::vector<Point>& points = layout.nodes.points;
  for (const BoundaryFace& face : layout.faces) {
    const int* nodes = cells.nodes_of(face.cell);
    const std::vector<int>& on_face =
        ReferenceElement::get(cells.shapes[face.cell], cells.degree).faces()[face.face].nodes;
    const Point corner = points[nodes[*std::min_element(on_face.begin(), on_face.end())]];
    for (const int node : on_face) {
      Point& point = points[nodes[node]];
      point = (norm(corner) / norm(point)) * point;
    }
  }
}

template <int dim, int spacedim>
void place_nodes(const DoFHandler<dim, spacedim>& dofs, const MeshSettings& settings, const MeshData& data,
                 Curving curving, Layout& layout) {
  std::vector<Point>& points = layout.nodes.points;
  points.resize(layout.nodes.halo.n_local());
  const int degree = layout.cells.degree;
  const bool has_manifolds = settings.is_curved() && data.charts.empty() && degree > 1;
  const bool follows_manifolds = has_manifolds && (curving == Curving::throughout || dim < spacedim);
  const dealii::MappingQ<dim, spacedim> mapping(follows_manifolds ? degree : 1);
  std::optional<dealii::FEValues<dim, spacedim>> curved;
  if (follows_manifolds)
    curved.emplace(mapping, dofs.get_fe(), dealii::Quadrature<dim>(dofs.get_fe().get_unit_support_points()),
                   dealii::update_quadrature_points);
  std::map<Shape, StraightCell> straight;

  std::vector<std::pair<int, Corners>> parts;
  int index = 0;
  for (const auto& cell : dofs.active_cell_iterators()) {
    if (!cell->is_locally_owned()) continue;
    if (index % 256 == 0) InterruptionScope::check();
    const Shape shape = layout.cells.shapes[index];
    const int* nodes = layout.cells.nodes_of(index++);
    if (!data.charts.empty()) {
      parts.push_back(part_of_coarse_cell<dim, spacedim>(cell, shape));
      continue;
    }
    if (curved) {
      curved->reinit(cell);
      for (const auto& point : curved->get_quadrature_points()) points[*nodes++] = to_point(point);
      continue;
    }
    for (int c = 0; c < corners_of(shape); ++c) {
      Point& point = points[nodes[c]] = to_point(cell->vertex(c));
      for (int d = 0; settings.grading != 1 && d < dim; ++d) point[d] = settings.graded(d, point[d]);
    }
    if (degree > 1) straight.try_emplace(shape, shape, degree).first->second.place(nodes, points);
  }
  place_by_charts(data, parts, layout);
  if (has_manifolds && !follows_manifolds) round_boundary(layout);

  // A hanging node must lie on its coarse neighbour, also where refinement has followed a curve.
  layout.nodes.halo.update_ghosts(points.data());
  for (const HangingNode& hanging : layout.nodes.hanging) {
    const Point origin = points[hanging.masters[0].first];
    Point offset{};
    for (const auto& [master, weight] : hanging.masters) offset = offset + weight * (points[master] - origin);
    points[hanging.node] = origin + offset;
  }
}

}  // namespace

template <int dim, int spacedim>
Layout make_layout(const Communicator& comm, const Triangulation<dim, spacedim>& triangulation,
                   const MeshSettings& settings, const MeshData& data, int degree, Curving curving) {
  DoFHandler<dim, spacedim> dofs(triangulation);
  distribute(dofs, data.traits, degree);

  Layout layout;
  Cells& cells = layout.cells;
  cells.degree = degree;
  cells.is_curved = degree > 1 && data.geometry && data.geometry->is_curved();
  cells.has_curved_nodes = cells.is_curved || (degree > 1 && settings.is_curved());
  cells.has_layers = data.has_layers;
  std::vector<std::pair<int, int>> places;  // level, index
  cells.start.reserve(triangulation.n_locally_owned_active_cells() + 1);
  bool has_coarser_cells = false;
  const int finest = static_cast<int>(triangulation.n_global_levels()) - 1;
  for (const auto& cell : dofs.active_cell_iterators()) {
    if (!cell->is_locally_owned()) continue;
    has_coarser_cells = has_coarser_cells || cell->level() < finest;
    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f))
        layout.faces.push_back({cells.size(), static_cast<int>(f), static_cast<int>(cell->face(f)->boundary_id())});
    const bool is_cube = cell->reference_cell().is_hyper_cube();
    cells.shapes.push_back(is_cube ? cube_of_dimension(dim) : Shape::triangle);
    cells.materials.push_back(static_cast<int>(cell->material_id()));
    cells.start.push_back(cells.start.back() + cell->get_fe().n_dofs_per_cell());
    places.emplace_back(cell->level(), cell->index());
  }
  DofIndices global_nodes(cells.start.back());
  Ranges(places.size(), 1000).share([&](int /*part*/, long first, long end) {
    DofIndices indices;
    for (long c = first; c < end; ++c) {
      indices.resize(cells.start[c + 1] - cells.start[c]);
      typename DoFHandler<dim, spacedim>::active_cell_iterator(&triangulation, places[c].first, places[c].second, &dofs)
          ->get_dof_indices(indices);
      std::copy(indices.begin(), indices.end(), &global_nodes[cells.start[c]]);
    }
  });

  layout.nodes = number_nodes(comm, dofs, global_nodes, dim > 1 && comm.any(has_coarser_cells));
  cells.nodes.resize(global_nodes.size());
  for_each_index(global_nodes.size(), grain_of_values,
                 [&](long k) { cells.nodes[k] = layout.nodes.halo.local(global_nodes[k]); });
  place_nodes(dofs, settings, data, curving, layout);
  return layout;
}

template Layout make_layout(const Communicator&, const Triangulation<1, 1>&, const MeshSettings&, const MeshData&, int,
                            Curving);
template Layout make_layout(const Communicator&, const Triangulation<2, 2>&, const MeshSettings&, const MeshData&, int,
                            Curving);
template Layout make_layout(const Communicator&, const Triangulation<2, 3>&, const MeshSettings&, const MeshData&, int,
                            Curving);
template Layout make_layout(const Communicator&, const Triangulation<3, 3>&, const MeshSettings&, const MeshData&, int,
                            Curving);

}  // namespace specfrac
