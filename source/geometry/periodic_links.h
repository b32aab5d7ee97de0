// From the node pairs that a mesh file lists to links that also hold for the refined mesh.

#pragma once

#include "base/box_tree.h"
#include "geometry/mesh_data.h"

namespace specfrac {

/// What a file says of one periodic point, curve or surface.
struct PeriodicPairs {
  int dimension = 0;
  int source_tag = 0;
  int image_tag = 0;
  std::optional<PeriodicLink> stored;          ///< it need not fit the nodes, which Gmsh may have scaled or moved
  std::vector<std::pair<Point, Point>> nodes;  ///< each with its image
  std::vector<Point> further_sources;          ///< the nodes of the entity's elements, if those were saved
};

std::vector<PeriodicLink> fit_periodic_links(std::vector<PeriodicPairs> entities, const MeshData& mesh);

/// Whether a point lies on the flat or bilinear face with these corners, which go round it.
bool lies_on_face(const Point& point, const std::vector<Point>& corners);

/// The shift by the length of a box along an axis.
PeriodicLink link_along(int axis, const Box& box);

/// Which of a few points is the image of `point`, or −1. Files round their coordinates, but it must be far closer than
/// the next.
int image_among(const std::vector<Point>& points, const Point& point, const PeriodicLink& link);

/// The same among many points.
class PointMatcher {
 public:
  explicit PointMatcher(std::vector<Point> points) : points_(std::move(points)), tree_(points_) {}
  int image_of(const Point& point, const PeriodicLink& link) const;

 private:
  std::vector<Point> points_;
  BoxTree tree_;
};

}  // namespace specfrac
