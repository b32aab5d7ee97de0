// The search for the cells or points near a given point.

#pragma once

#include <memory>
#include <vector>

#include "base/point.h"

namespace specfrac {

/// Finds boxes near a point. It keeps Boost's R-tree, which is slow to compile, in one file.
class BoxTree {
 public:
  explicit BoxTree(const std::vector<Box>& boxes);
  explicit BoxTree(const std::vector<Point>& points);

  std::vector<int> containing(const Point& point) const;
  std::vector<int> nearest(const Point& point, int count) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace specfrac
