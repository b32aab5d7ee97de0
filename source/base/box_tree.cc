// Puts Boost.Geometry's R-tree behind BoxTree.

#include "base/box_tree.h"

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>

namespace specfrac {
namespace {

namespace geometry = boost::geometry;
using TreePoint = geometry::model::point<double, 3, geometry::cs::cartesian>;
using Entry = std::pair<geometry::model::box<TreePoint>, int>;

TreePoint convert(const Point& point) { return {point[0], point[1], point[2]}; }

std::vector<Box> as_boxes(const std::vector<Point>& points) {
  std::vector<Box> boxes(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) boxes[i].add(points[i]);
  return boxes;
}

}  // namespace

struct BoxTree::Tree {
  geometry::index::rtree<Entry, geometry::index::linear<8>> index;

  template <typename Predicate>
  std::vector<int> query(const Predicate& predicate) const {
    std::vector<Entry> entries;
    index.query(predicate, std::back_inserter(entries));
    std::vector<int> found(entries.size());
    std::transform(entries.begin(), entries.end(), found.begin(), [](const Entry& entry) { return entry.second; });
    return found;
  }
};

BoxTree::BoxTree(const std::vector<Box>& boxes) {
  std::vector<Entry> entries;
  entries.reserve(boxes.size());
  for (const Box& box : boxes)
    entries.push_back({{convert(box.low), convert(box.high)}, static_cast<int>(entries.size())});
  tree_ = std::make_shared<Tree>(Tree{{entries.begin(), entries.end()}});
}

BoxTree::BoxTree(const std::vector<Point>& points) : BoxTree(as_boxes(points)) {}

std::vector<int> BoxTree::containing(const Point& point) const {
  return tree_->query(geometry::index::intersects(convert(point)));
}

std::vector<int> BoxTree::nearest(const Point& point, int count) const {
  return tree_->query(geometry::index::nearest(convert(point), count));
}

}  // namespace specfrac
