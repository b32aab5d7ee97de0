// The places where the solution is singular: the boundary and the interfaces, with their edges and corners.

#pragma once

#include <functional>

#include "geometry/mesh_data.h"

namespace specfrac {

/// A point at which a source grows like distance^−power.
struct Pole {
  Point place;
  double power;
};

/// What the equation adds to what the mesh shows.
struct SingularHints {
  /// Periodic sides are no boundary.
  std::vector<PeriodicLink> links;
  /// Whether the data jump between two close points in this material. Each comes with a point further from the other.
  std::function<bool(int tag, const std::array<Point, 4>& points)> has_jump;
  /// Whether a Dirichlet condition holds at a point inside the mesh.
  std::function<bool(const Point&)> is_held;
  /// Whether one of two boundaries has a Dirichlet condition, and the other has not.
  std::function<bool(int tag, int other_tag)> changes_condition;
  /// The test for a jump of the data of this boundary.
  decltype(has_jump) has_boundary_jump = {};
  /// Puts nodes and faces where the data call for them, and returns the nodes at which they are infinite.
  std::function<std::vector<Pole>(MeshData&)> fit_to_data = {};
  /// Whether a boundary is likely to need layers. It is set only if the cells may move, for the data do not follow
  /// them.
  std::function<bool(int tag)> is_steep = {};
};

/// A corner, or a connected set of edges or faces, which gets its layers as a whole.
struct LayerTarget {
  int dimension;
  /// The part of Mesh/Layers that it needs. That is none where the layers of higher dimension cross each other.
  double share;
  /// At a corner of a 2D boundary or an edge of a 3D one, u has a term distance^exponent, whatever α is.
  double exponent = 1;
  /// The angle by which the sides turn at a corner that is too blunt to get layers with them. Else 0.
  double slight_bend = 0;
  std::optional<Pole> pole = std::nullopt;

  /// Whether that term spreads an error over the whole domain which falls much more slowly than any other.
  bool pollutes() const { return exponent < 0.8; }
  /// The power of the thickness t of the innermost layer by which the error falls.
  double rate(double alpha, int mesh_dimension) const;
};

struct SingularSet {
  std::vector<LayerTarget> targets;
  std::vector<std::vector<int>> targets_of_node;  ///< ascending
};

/// For a mesh of lines, quadrilaterals or hexahedra with charts.
SingularSet find_singular_set(const MeshData& mesh, const SingularHints& hints, const std::vector<Pole>& poles);

/// Splits tetrahedra until none of their hexahedra would touch the singular set in two edges or two faces.
void part_singular_edges(MeshData& mesh, const SingularHints& hints);

}  // namespace specfrac
