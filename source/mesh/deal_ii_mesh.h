// The steps into and out of deal.II's triangulations, which are compiled in separate files.

#pragma once

#include <deal.II/distributed/tria_base.h>

#include "mesh/mesh.h"

namespace specfrac {

template <int dim, int spacedim>
using Triangulation = dealii::parallel::TriangulationBase<dim, spacedim>;

/// p4est for quadrilaterals and hexahedra. For the rest, a triangulation that every rank holds in full.
template <int dim, int spacedim>
std::unique_ptr<Triangulation<dim, spacedim>> make_triangulation(const Communicator& comm, const MeshSettings& settings,
                                                                 const MeshData& data);

/// Of `data` it takes the traits, and the charts of the coarse cells.
template <int dim, int spacedim>
Layout make_layout(const Communicator& comm, const Triangulation<dim, spacedim>& triangulation,
                   const MeshSettings& settings, const MeshData& data, int degree, Curving curving);

}  // namespace specfrac
