// The box without a triangulation has the cells and the keys that deal.II gives it.

#include "mesh/box_mesh.h"

#include <gtest/gtest.h>

#include "mesh/flat_shape.h"
#include "support/assembled.h"
#include "support/mesh_cells.h"

namespace specfrac {
namespace {

TEST(BoxMesh, IsTheMeshOfDealII) {
  const Communicator comm;
  for (const auto& [size, subdivisions] :
       {std::pair{"5", "5"}, {"1, 1", "1, 1"}, {"7, 2.5", "7, 5"}, {"3, 1, 8", "3, 2, 4"}}) {
    const MeshSettings box = MeshSettings::read(parameters_from({{"Mesh/Dimension", cat(split(size, ',').size())},
                                                                 {"Mesh/Size", size},
                                                                 {"Mesh/Subdivisions", subdivisions},
                                                                 {"Mesh/Grading", "2"}}));
    const std::unique_ptr<Mesh> theirs = make_mesh(comm, box, flat_shape(box));
    const std::unique_ptr<Mesh> ours = make_box_mesh(comm, box);
    for (const int times : {0, 2}) {
      theirs->refine(times);
      ours->refine(times);
      EXPECT_TRUE(have_same_cells(describe_cells(comm, *ours, 1), describe_cells(comm, *theirs, 1))) << subdivisions;
      expect_one_numbering(*ours, 1);
    }
  }
}

}  // namespace
}  // namespace specfrac
