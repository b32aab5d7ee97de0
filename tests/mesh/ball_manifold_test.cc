// The ball keeps the vertices of deal.II's transfinite interpolation, on which stored checkpoints lie.

#include "mesh/ball_manifold.h"

#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <gtest/gtest.h>

namespace specfrac {
namespace {

/// The vertices, and a point of each cell by a mapping of degree 3.
template <int dim>
std::vector<dealii::Point<dim>> points_of_ball(bool is_ours, int refinements) {
  dealii::Triangulation<dim> ball;
  dealii::GridGenerator::hyper_ball_balanced(ball, {}, 2.5);
  ball.set_all_manifold_ids(1);
  ball.set_all_manifold_ids_on_boundary(0);
  dealii::TransfiniteInterpolationManifold<dim> theirs;
  theirs.initialize(ball);
  is_ours ? ball.set_manifold(1, BallManifold<dim>(ball)) : ball.set_manifold(1, theirs);
  ball.refine_global(refinements);
  std::vector<dealii::Point<dim>> points = ball.get_vertices();
  const dealii::MappingQ<dim> mapping(3);
  for (const auto& cell : ball.active_cell_iterators())
    if (cell->active_cell_index() % 7 == 0)
      points.push_back(mapping.transform_unit_to_real_cell(cell, to_deal<dim>({0.3, 0.6, 0.8})));
  return points;
}

template <int dim>
void expect_same_ball(int refinements) {
  const std::vector<dealii::Point<dim>> ours = points_of_ball<dim>(true, refinements);
  const std::vector<dealii::Point<dim>> theirs = points_of_ball<dim>(false, refinements);
  ASSERT_EQ(ours.size(), theirs.size());
  double farthest = 0;
  for (std::size_t k = 0; k < ours.size(); ++k) farthest = std::max(farthest, ours[k].distance(theirs[k]));
  EXPECT_LT(farthest, 1e-9);
}

TEST(BallManifold, GivesThePointsOfTransfiniteInterpolation) {
  expect_same_ball<2>(4);
  expect_same_ball<3>(2);
}

}  // namespace
}  // namespace specfrac
