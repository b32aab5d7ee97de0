// Simplices that each rank refines by itself form one mesh, which is the same on any number of ranks.

#include "mesh/simplex_mesh.h"

#include <gtest/gtest.h>

#include "mesh/flat_shape.h"
#include "support/assembled.h"
#include "support/mesh_cells.h"

namespace specfrac {
namespace {

MeshSettings l_shape(int dimension, const std::string& subdivisions) {
  return MeshSettings::read(parameters_from({{"Mesh/Shape", "l-shape"},
                                             {"Mesh/Simplices", "true"},
                                             {"Mesh/Dimension", cat(dimension)},
                                             {"Mesh/Subdivisions", subdivisions}}));
}

/// As if the shape came from a file.
std::unique_ptr<Mesh> from_cells(const Communicator& comm, MeshSettings settings, int refinements) {
  MeshData data = flat_shape(settings);
  settings.file = "cells.msh";
  std::unique_ptr<Mesh> mesh = make_simplex_mesh(comm, settings, data);
  mesh->refine(refinements);
  return mesh;
}

TEST(SimplexMesh, TrianglesAreThoseOfDealII) {
  const Communicator comm;
  const MeshSettings settings = l_shape(2, "2, 4");
  const std::unique_ptr<Mesh> theirs = make_mesh(comm, settings, flat_shape(settings));
  const std::unique_ptr<Mesh> ours = from_cells(comm, settings, 0);
  for (const int times : {0, 2, 3}) {  // the last goes on after the partition
    theirs->refine(times);
    ours->refine(times);
    for (const int degree : {1, 2}) {
      EXPECT_TRUE(have_same_cells(describe_cells(comm, *ours, degree), describe_cells(comm, *theirs, degree)));
      expect_one_numbering(*ours, degree);
    }
  }
}

TEST(SimplexMesh, TheGridOfTetrahedraIsTheFlatShape) {
  const Communicator comm;
  for (const char* subdivisions : {"1", "3, 1, 2", "13, 15, 11"}) {  // the last has blocks of several cubes
    const MeshSettings settings = l_shape(3, subdivisions);
    const std::unique_ptr<Mesh> grid = make_simplex_mesh(comm, settings, {});
    grid->refine(0);
    EXPECT_TRUE(
        have_same_cells(describe_cells(comm, *grid, 1), describe_cells(comm, *from_cells(comm, settings, 0), 1)))
        << subdivisions;
    expect_one_numbering(*grid, 1);
  }
}

TEST(SimplexMesh, EachRankRefinesItsShareOfTheTetrahedra) {
  const Communicator comm;
  const Communicator alone(MPI_COMM_SELF);
  const MeshSettings settings = l_shape(3, "1, 2, 1");
  const std::unique_ptr<Mesh> mesh = from_cells(comm, settings, 3);
  EXPECT_TRUE(
      have_same_cells(describe_cells(comm, *mesh, 2), describe_cells(alone, *from_cells(alone, settings, 3), 2)));
  expect_one_numbering(*mesh, 2);

  const Layout layout = mesh->layout(1, Curving::throughout);
  EXPECT_NEAR(layout.cells.size(), 84.0 * 512 / comm.size(), 8);
  EXPECT_EQ(comm.total(layout.faces.size()), 2 * 40 * 64);  // the 40 rectangles of the surface
  EXPECT_LT(static_cast<double>(layout.nodes.points.size()),
            1.2 * static_cast<double>(layout.nodes.halo.partition().size()) / comm.size());
}

}  // namespace
}  // namespace specfrac
