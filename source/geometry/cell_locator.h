// Where a point lies among the cells of a mesh file.

#pragma once

#include "base/box_tree.h"
#include "geometry/geometry.h"

namespace specfrac {

/// Finds points in straight or curved cells of any dimension. All lengths are in the units of the mesh.
class CellLocator {
 public:
  struct Place {
    int cell;
    Point unit;       ///< of the nearest point of the cell
    double depth;     ///< the distance to the cell's rim, along the cell. It is negative outside.
    double distance;  ///< to the cell
    double rounding;  ///< of these two
  };

  /// It needs the nodes, cells and middles only. A cell is near a point within `reach` of its diameter.
  explicit CellLocator(MeshData mesh, double reach = 1e-9);

  const MeshData& mesh() const { return mesh_; }
  /// Cells with the tag `but_tag` are left out.
  std::vector<Place> near(const Point& point, int but_tag = -1) const;
  /// Whether the point lies in a cell, up to rounding.
  bool holds(const Point& point) const;
  /// The cell that holds the point, or else the nearest. There are several for a point between cells.
  const std::vector<Place>& around(const Point& point) const;

 private:
  Place place_in(int cell, const Point& point) const;
  std::vector<Box> boxes(double reach);

  MeshData mesh_;
  std::optional<Geometry> curved_;
  Box hull_;
  BoxTree tree_;
  mutable std::vector<Place> last_;  ///< successive points mostly share their cell
  mutable Point last_point_{NAN, NAN, NAN};
};

}  // namespace specfrac
