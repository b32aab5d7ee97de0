// Cell shapes, groups and coarse meshes as plain data.

#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/point.h"

namespace specfrac {

enum class Shape : std::uint8_t { point, line, triangle, quadrilateral, tetrahedron, hexahedron };

constexpr int dimension_of(Shape shape) { return std::array{0, 1, 2, 2, 3, 3}[static_cast<int>(shape)]; }
constexpr int corners_of(Shape shape) { return std::array{1, 2, 3, 4, 4, 8}[static_cast<int>(shape)]; }
constexpr bool is_simplex(Shape shape) { return shape == Shape::triangle || shape == Shape::tetrahedron; }
constexpr Shape cube_of_dimension(int dimension) {
  return std::array{Shape::point, Shape::line, Shape::quadrilateral, Shape::hexahedron}[dimension];
}
/// Converts a corner's number between the order of Gmsh and VTK (round the face) and deal.II's (x runs fastest).
constexpr int swap_corner_order(Shape shape, int corner) {
  return !is_simplex(shape) && corner % 4 >= 2 ? corner ^ 1 : corner;
}
/// The corners of each face, in Gmsh's order.
const std::vector<std::vector<int>>& faces_of(Shape shape);

/// The boundaries or the materials of a mesh. A face or cell carries one tag, which stands for all groups it is in.
struct Regions {
  std::vector<std::vector<int>> groups_of_tag{{}};  ///< tag 0 is for those in no group
  std::map<int, std::string> names;
  bool has_untagged = false;
  int n_inner_tags = 0;  ///< the last tags, which no face of the boundary has

  int n_tags() const { return static_cast<int>(groups_of_tag.size()); }
  bool is_inner(int tag) const { return tag >= n_tags() - n_inner_tags; }
  int tag_of(std::vector<int> groups);
  /// The tag for the groups of `tag` and further ones.
  int tag_with(int tag, std::vector<int> groups);
  /// The least group of a tag, or 0.
  int id_of(int tag) const { return groups_of_tag[tag].empty() ? 0 : groups_of_tag[tag][0]; }
  /// The tags in the group of that name or id. None if there is no such group.
  std::vector<int> find(const std::string& where) const;
  /// "1 (wall), 2, untagged; inside: 3"
  std::string describe() const;
};

/// x ↦ (rows · x) + offset takes one part of the boundary to the part that it is identified with.
struct PeriodicLink {
  Point offset{};
  std::array<Point, 3> rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  /// The corners of the coarse faces that make up the first part. With none, it is every face that has an image.
  std::vector<std::vector<Point>> faces;
  double misfit = 0;  ///< the greatest distance between an image and the node that the file pairs with it
  std::optional<Point> misplaced_node;  ///< if that is more than rounding explains

  Point operator()(const Point& x) const { return Point{dot(rows[0], x), dot(rows[1], x), dot(rows[2], x)} + offset; }
};

struct Element {
  Shape shape;
  int tag;
  std::array<int, 8> nodes;  ///< the corners, in Gmsh's order

  /// The node at a corner in deal.II's order.
  int corner(int c) const { return nodes[swap_corner_order(shape, c)]; }
  int& corner(int c) { return nodes[swap_corner_order(shape, c)]; }
};

/// The sorted corners, padded with −1: the same for every way of writing an element.
using CornerSet = std::array<int, 4>;
CornerSet corner_set(const Element& element, const std::vector<int>& corners);
CornerSet corner_set(const Element& face);

/// One of the faces of an element, in the order of faces_of().
Element face_of(const Element& element, int face, int tag);

/// The middle of each curved edge, face or cell, by its least corner and the opposite one.
using Middles = std::map<std::pair<int, int>, Point>;

/// The points, curves and surfaces that a file names beside its boundary. Their tags are the boundaries' inner ones.
struct InnerParts {
  std::vector<Point> nodes;
  std::vector<Element> elements;
  Middles middles;
};

enum class ArrayPlace : std::uint8_t { nodes, cells, corners };

/// An array of a mesh file, without its values.
struct ArrayHeading {
  std::string name;
  ArrayPlace place;
  int components;
  bool holds_labels;  ///< whether it gives the cells different whole numbers
};

/// What becomes of pieces that touch without sharing their nodes.
enum class Seams : std::uint8_t { join, keep };

/// What is known of a mesh apart from its cells.
struct MeshTraits {
  int dimension = 0;
  int space_dimension = 0;
  bool has_simplices = false;
  bool has_cubes = false;
  bool is_one_sided = false;
  bool has_joined_seams = false;
  Regions boundaries;
  Regions materials;
  InnerParts inner_parts;
  std::vector<ArrayHeading> arrays;
  std::vector<PeriodicLink> periodic_links;
  std::uint64_t digest = 0;        ///< of a mesh that the helper read, since it may be spread over several files
  std::vector<std::string> notes;  ///< what the user should know about the reading of the file
};

/// For each axis of a cell, the target of layers that it leads away from, or −1.
using AxisTargets = std::array<int, 3>;

/// Where a cell lies in the cell of the first mesh that it was cut from.
struct Chart {
  int base = 0;
  std::array<Point, 8> corners{};  ///< in the base's unit coordinates, and in deal.II's order
  std::uint64_t key = 0;           ///< it stays the same if other cells get more layers
  AxisTargets targets{-1, -1, -1};
};

class Geometry;
struct MeshArrays;

/// A whole coarse mesh: valid cells of positive orientation, no unused nodes, and the tagged faces of the boundary.
struct MeshData {
  MeshTraits traits;
  std::vector<Point> nodes;
  std::vector<Element> cells;
  std::vector<Element> faces;
  Middles middles;
  /// One for each cell, or none. With them, the geometry gives the shape, and the nodes need only make valid cells.
  std::vector<Chart> charts;
  std::shared_ptr<const Geometry> geometry;
  bool has_layers = false;
  /// Whether the charts' keys name the cells. Other meshes must keep the keys that checkpoints and seeds rely on.
  bool has_chart_keys = false;
  std::shared_ptr<MeshArrays> arrays;
};

inline Point centre_of(const MeshData& mesh, const Element& element) {
  Point sum{};
  for (int c = 0; c < corners_of(element.shape); ++c) sum = sum + mesh.nodes[element.nodes[c]];
  return (1.0 / corners_of(element.shape)) * sum;
}

inline Box box_of(const MeshData& mesh, const Element& element) {
  Box box;
  for (int c = 0; c < corners_of(element.shape); ++c) box.add(mesh.nodes[element.nodes[c]]);
  return box;
}

/// These elements as the cells of a mesh of their own, with just their nodes and middles.
MeshData with_elements(const MeshData& mesh, std::vector<Element> elements);

}  // namespace specfrac
