// Values between the nodes, for probes and for comparing solutions on different meshes.

#pragma once

#include "algebra/sparse_matrix.h"
#include "mesh/mesh.h"

namespace specfrac {

/// Evaluates functions of a distributed mesh at any points. A point just outside takes the value at the nearest cell.
class PointSampler {
 public:
  /// Collective. Each rank asks for its own points.
  PointSampler(const Communicator& comm, const Cells& cells, const std::vector<Point>& node_points,
               const std::vector<Point>& points);

  /// From now on it takes the functions of these elements, which must have the same cells.
  void use_elements(const Cells& cells);
  Vector operator()(const Vector& node_values) const;
  /// How far a point lies outside the mesh, in diameters of the nearest cell. Across a flat cell, its thickness counts.
  double distance(std::size_t point) const { return sources_[point].distance; }
  /// A point on a curved boundary lies a little outside the cells, and still counts as inside.
  bool is_outside(std::size_t point) const { return distance(point) > 0.1; }
  /// This rank's cells that hold a point of any rank, some of them several times.
  std::vector<int> cells_with_points() const;
  /// On a single rank and with no point outside, the weights of the nodes for each point.
  const SparseRows& own_stencils() const { return stencils_[comm_.rank()]; }

 private:
  struct Source {
    double distance = HUGE_VAL;
    int rank = -1;
    int position = 0;
  };

  void find_cells(const Cells& cells, const std::vector<Point>& node_points, const std::vector<Point>& points,
                  const std::function<bool(const Box&)>& is_candidate);

  Communicator comm_;
  /// For the points that each rank asked of this one: the cell or −1, and the unit coordinates.
  std::vector<std::vector<std::pair<int, Point>>> places_;
  std::vector<SparseRows> stencils_;
  std::vector<Source> sources_;
};

}  // namespace specfrac
