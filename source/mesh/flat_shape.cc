// Lists the nodes, cells and named sides of a regular grid, with or without its notch.

#include "mesh/flat_shape.h"

#include <algorithm>

#include "mesh_repair/mesh_builder.h"

namespace specfrac {
namespace {

/// A cube as simplices: each walks from the first corner to the last, taking the axes in another order.
void add_cube(MeshBuilder& builder, int dimension, bool as_simplices, const std::vector<MeshBuilder::Id>& corners,
              const std::vector<int>& groups) {
  const Shape cube = cube_of_dimension(dimension);
  std::vector<MeshBuilder::Id> nodes;
  if (!as_simplices || dimension < 2) {
    for (int c = 0; c < corners_of(cube); ++c) nodes.push_back(corners[swap_corner_order(cube, c)]);
    builder.add_element(cube, nodes, groups);
    return;
  }
  std::array<int, 3> axes{0, 1, 2};
  do {
    nodes = {corners[0]};
    for (int d = 0, corner = 0; d < dimension; ++d) nodes.push_back(corners[corner |= 1 << axes[d]]);
    builder.add_element(dimension == 2 ? Shape::triangle : Shape::tetrahedron, nodes, groups);
  } while (std::next_permutation(axes.begin(), axes.begin() + dimension));
}

}  // namespace

MeshData flat_shape(const MeshSettings& settings) {
  const int dimension = settings.dimension;
  const int halves = settings.shape == BuiltIn::box ? 1 : 2;
  using Index = std::array<MeshBuilder::Id, 3>;
  Index cells{1, 1, 1};
  for (int d = 0; d < dimension; ++d) cells[d] = MeshBuilder::Id{halves} * settings.subdivisions[d];
  const auto for_each_index = [&](int extra, const auto& visit) {
    for (Index i{}; i[2] < cells[2] + (dimension > 2 ? extra : 0); ++i[2])
      for (i[1] = 0; i[1] < cells[1] + (dimension > 1 ? extra : 0); ++i[1])
        for (i[0] = 0; i[0] < cells[0] + extra; ++i[0]) visit(i);
  };
  const auto node_id = [&](const Index& i) { return i[0] + (cells[0] + 1) * (i[1] + (cells[1] + 1) * i[2]); };
  const auto is_in_notch = [&](const Index& i) {
    return halves == 2 && 2 * i[0] >= cells[0] && 2 * i[1] >= cells[1] && (dimension == 2 || 2 * i[2] >= cells[2]);
  };

  MeshBuilder builder(settings.name());
  for_each_index(1, [&](const Index& i) {
    Point point{};
    for (int d = 0; d < dimension; ++d)
      point[d] = settings.size[d] * (static_cast<double>(i[d]) / settings.subdivisions[d] - (halves - 1));
    builder.add_node(node_id(i), point);
  });
  for_each_index(0, [&](const Index& i) {
    if (is_in_notch(i)) return;
    std::vector<MeshBuilder::Id> corners(1U << dimension);
    for (int c = 0; c < 1 << dimension; ++c)
      corners[c] = node_id({i[0] + (c & 1), i[1] + (c >> 1 & 1), i[2] + (c >> 2)});
    add_cube(builder, dimension, settings.uses_simplices, corners, {});
    for (int side = 0; side < 2 * dimension; ++side) {
      Index neighbour = i;
      const auto position = neighbour[side / 2] += 2 * (side % 2) - 1;
      const bool is_outer = position < 0 || position >= cells[side / 2];
      if (!is_outer && !is_in_notch(neighbour)) continue;
      std::vector<MeshBuilder::Id> face;
      for (int c = 0; c < 1 << dimension; ++c)
        if ((c >> side / 2 & 1) == side % 2) face.push_back(corners[c]);
      add_cube(builder, dimension - 1, settings.uses_simplices, face, {is_outer ? side : notch_boundary});
    }
  });
  MeshData mesh = builder.finish();
  MeshTraits traits = settings.traits();  // whose tags the equation already refers to
  for (Element& face : mesh.faces) face.tag = traits.boundaries.tag_of(mesh.traits.boundaries.groups_of_tag[face.tag]);
  mesh.traits = std::move(traits);
  return mesh;
}

MeshData graded_box(MeshSettings settings, int refinements) {
  for (int& count : settings.subdivisions) count <<= refinements;
  MeshData mesh = flat_shape(settings);
  for (Point& node : mesh.nodes)
    for (int d = 0; d < settings.dimension; ++d) node[d] = settings.graded(d, node[d]);
  return mesh;
}

}  // namespace specfrac
