// The builder's checks and repairs, on boxes of simplices in any order and with any numbers.

#include "mesh_repair/mesh_builder.h"

#include <gtest/gtest.h>
#include <algorithm>

#include <numeric>
#include <random>

#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;
constexpr int side = 3;

/// Small, negative and huge.
Id id_of(const std::array<int, 3>& i) {
  const Id plain = i[0] + (side + 1) * (i[1] + (side + 1) * i[2]);
  return std::array<Id, 3>{plain, -plain, plain << 40U}[plain % 3];
}

/// Kuhn's simplices: one for each cube and each order of the axes.
std::vector<std::vector<Id>> shuffled_cells(int dimension, std::mt19937& engine) {
  std::vector<std::vector<Id>> cells;
  for (int cube = 0; cube < (dimension == 3 ? side : 1) * side * side; ++cube) {
    std::vector<int> axes(dimension);
    std::iota(axes.begin(), axes.end(), 0);
    do {
      std::array<int, 3> i{cube % side, cube / side % side, cube / side / side};
      std::vector<Id>& cell = cells.emplace_back(1, id_of(i));
      for (const int axis : axes) {
        ++i[axis];
        cell.push_back(id_of(i));
      }
      std::shuffle(cell.begin(), cell.end(), engine);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
  std::shuffle(cells.begin(), cells.end(), engine);
  return cells;
}

/// One inner node is moved by `push` along x.
MeshBuilder box(int dimension, const std::vector<std::vector<Id>>& cells, double push = 0) {
  MeshBuilder builder("box");
  for (int z = 0; z <= (dimension == 3 ? side : 0); ++z)
    for (int y = 0; y <= side; ++y)
      for (int x = 0; x <= side; ++x)
        builder.add_node(id_of({x, y, z}), {x + (x == 1 && y == 1 && z == dimension - 2 ? push : 0), 1.0 * y, 1.0 * z});
  for (const std::vector<Id>& cell : cells)
    builder.add_element(dimension == 2 ? Shape::triangle : Shape::tetrahedron, cell, {1});
  return builder;
}

std::string complaint(MeshBuilder builder) {
  try {
    builder.finish();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

class BuiltBox : public testing::TestWithParam<int> {
 protected:
  int dimension = GetParam();
  Shape shape = dimension == 2 ? Shape::triangle : Shape::tetrahedron;
  std::mt19937 engine{static_cast<unsigned>(dimension)};
  std::vector<std::vector<Id>> cells = shuffled_cells(dimension, engine);
};

TEST_P(BuiltBox, HasItsSidesAsBoundary) {
  const MeshData mesh = box(dimension, cells).finish();
  EXPECT_EQ(mesh.faces.size(), dimension == 2 ? 4 * side : 12 * side * side);
  for (const Element& face : mesh.faces) {
    Point sum{};
    for (int c = 0; c < dimension; ++c) sum = sum + mesh.nodes[face.nodes[c]];
    EXPECT_TRUE(
        std::any_of(sum.begin(), sum.begin() + dimension, [&](double x) { return x == 0 || x == dimension * side; }));
  }
}

TEST_P(BuiltBox, JoinsTheGroupsOfARepeatedCell) {
  MeshBuilder builder = box(dimension, cells);
  for (const int group : {2, 3}) {
    std::shuffle(cells[5].begin(), cells[5].end(), engine);
    builder.add_element(shape, cells[5], {group});
  }
  const MeshData mesh = builder.finish();
  ASSERT_EQ(mesh.cells.size(), cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    EXPECT_EQ(mesh.traits.materials.groups_of_tag[mesh.cells[c].tag], (c == 5 ? std::vector{1, 2, 3} : std::vector{1}));
}

TEST_P(BuiltBox, IsRefusedOnceItFolds) {
  EXPECT_EQ(complaint(box(dimension, cells, 0.9)), "");
  EXPECT_NE(complaint(box(dimension, cells, 1.3)).find("folds over itself"), std::string::npos);
}

TEST_P(BuiltBox, RefusesANodeAgainOrUnknown) {
  MeshBuilder builder = box(dimension, cells);
  for (const int x : {1, 2, 3}) EXPECT_THROW(builder.add_node(id_of({x, 0, 0}), {}), InputError);
  for (const Id id : {Id{1}, Id{-2}, Id{5000}, Id{1} << 50U}) EXPECT_THROW(builder.node(id), InputError);
}

INSTANTIATE_TEST_SUITE_P(Dimensions, BuiltBox, testing::Values(2, 3));

}  // namespace
}  // namespace specfrac
