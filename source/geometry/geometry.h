// The true shape of a mesh's first cells, which all cells that are cut from them follow.

#pragma once

#include "geometry/mesh_data.h"

namespace specfrac {

/// In deal.II's order.
using Corners = std::array<Point, 8>;

/// The corners of the unit cell.
Corners unit_corners(Shape shape);
/// The affine or multilinear map through the corners. It keeps a coordinate exactly if they all share it.
Point blend(Shape shape, const Corners& corners, const Point& unit);
/// A point of the unit cell that is near the given one.
Point clamp_to_cell(Point unit, Shape shape);

/// A map from the unit cell for each cell of a mesh.
class Geometry {
 public:
  /// With `is_round`, the boundary lies on spheres about the origin, and so does a surface.
  Geometry(const MeshData& mesh, bool is_round);

  Point at(int cell, const Point& unit) const;
  bool is_affine(int cell) const { return cells_[cell].is_affine; }
  bool is_curved() const { return is_curved_; }

 private:
  /// The quadratic part of an edge, a face or the interior, which two opposite corners name.
  struct Bulge {
    int first;
    int second;
    Point height;
  };
  struct Cell {
    Shape shape;
    Corners corners;
    std::vector<Bulge> bulges;
    std::vector<int> round_faces;  ///< in deal.II's numbers
    bool is_affine;
  };

  void add_bulges(const MeshData& mesh, int index);
  void find_round_faces(const MeshData& mesh);

  std::vector<Cell> cells_;
  bool is_sphere_;
  bool is_curved_;
};

/// Gives a mesh its geometry, with each cell as its own base.
void add_charts(MeshData& mesh, bool is_round);

/// The true place of a point of a cell of a mesh with charts.
Point point_in(const MeshData& mesh, int cell, const Point& unit);
/// The mean of some corners of the unit cell, given in Gmsh's order.
Point unit_centre(Shape shape, const std::vector<int>& corners);

}  // namespace specfrac
