// Makes each new corner as the mean of some corners of its parent, both in space and in the parent's chart.

#include "layers/subdivision.h"

#include <algorithm>

#include "base/hash.h"

namespace specfrac {
namespace {

/// A set of corners as bits, in deal.II's order.
using Subset = unsigned int;

template <typename PointOf>
Point mean_of(Subset subset, const PointOf& point_of) {
  const Point origin = point_of(__builtin_ctz(subset));
  Point sum{};
  for (int c = 0; c < 8; ++c)
    if ((subset >> c & 1U) == 1) sum = sum + (point_of(c) - origin);
  return origin + (1.0 / __builtin_popcount(subset)) * sum;
}

/// Of up to four corners.
CornerSet nodes_in(const Element& element, Subset subset) {
  CornerSet set{-1, -1, -1, -1};
  for (int c = 0, count = 0; c < 8; ++c)
    if ((subset >> c & 1U) == 1) set[count++] = element.corner(c);
  std::sort(set.begin(), set.end());
  return set;
}

/// The parent's corners that corner c of the child at `home` lies between.
Subset subset_for(Shape shape, int home, int c) {
  Subset subset = 1U << home;
  for (int d = 0; is_simplex(shape) && d < dimension_of(shape); ++d)
    if ((c >> d & 1) == 1) subset |= 1U << (shape == Shape::triangle ? (home + d + 1) % 3 : home ^ (d + 1));
  for (int other = 0; !is_simplex(shape) && other < corners_of(shape); ++other)
    if (((other ^ home) & ~(c ^ home)) == 0) subset |= 1U << other;
  return subset;
}

class CubeSplitter {
 public:
  explicit CubeSplitter(std::vector<Point>& nodes) : nodes_(nodes) {}

  std::vector<Element> children_of(const std::vector<Element>& elements) {
    std::vector<Element> children;
    for (const Element& parent : elements) {
      std::map<Subset, int> known;
      for (int home = 0; home < corners_of(parent.shape); ++home) {
        Element& child = children.emplace_back(Element{cube_of_dimension(dimension_of(parent.shape)), parent.tag, {}});
        for (int c = 0; c < corners_of(child.shape); ++c) {
          const auto [entry, is_new] = known.try_emplace(subset_for(parent.shape, home, c));
          if (is_new) entry->second = node_for(parent, entry->first);
          child.corner(c) = entry->second;
        }
      }
    }
    return children;
  }

 private:
  int node_for(const Element& parent, Subset subset) {
    const int count = __builtin_popcount(subset);
    if (count == 1) return parent.corner(__builtin_ctz(subset));
    const int next = static_cast<int>(nodes_.size());
    const int node = count > 4 ? next : shared_.try_emplace(nodes_in(parent, subset), next).first->second;
    if (node == next) nodes_.push_back(mean_of(subset, [&](int c) { return nodes_[parent.corner(c)]; }));
    return node;
  }

  std::vector<Point>& nodes_;
  std::map<CornerSet, int> shared_;
};

class StarSplitter {
 public:
  StarSplitter(std::vector<Point>& nodes, const std::vector<CornerSet>& places) : nodes_(nodes) {
    for (const CornerSet& place : places) centres_.emplace(place, -1);
  }

  /// All simplices take the places in one order, so that neighbours split their common face alike.
  void split(const Element& simplex, const Chart& chart, std::vector<Element>& children, std::vector<Chart>& charts) {
    auto first = centres_.end();
    Subset corners = 0;
    for (Subset subset = 3; subset < 1U << corners_of(simplex.shape); ++subset) {
      const auto found = centres_.find(nodes_in(simplex, subset));
      if (found == centres_.end() || (corners != 0 && first->first < found->first)) continue;
      first = found;
      corners = subset;
    }
    if (corners == 0) {
      children.push_back(simplex);
      charts.push_back(chart);
      return;
    }
    if (first->second < 0) {
      first->second = static_cast<int>(nodes_.size());
      nodes_.push_back(mean_of(corners, [&](int c) { return nodes_[simplex.nodes[c]]; }));
    }
    for (int c = 0; c < 4; ++c) {
      if ((corners >> c & 1U) == 0) continue;
      Element child = simplex;
      Chart own = chart;
      child.nodes[c] = first->second;
      own.corners[c] = mean_of(corners, [&](int k) { return chart.corners[k]; });
      own.key = mix(chart.key, c);
      split(child, own, children, charts);
    }
  }

 private:
  std::vector<Point>& nodes_;
  std::map<CornerSet, int> centres_;
};

}  // namespace

void split_into_cubes(MeshData& mesh) {
  std::vector<Chart> charts;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    const Shape shape = mesh.cells[cell].shape;
    const Chart& parent = mesh.charts[cell];
    for (int home = 0; home < corners_of(shape); ++home) {
      Chart& chart = charts.emplace_back(Chart{parent.base, {}, mix(parent.key, home)});
      for (int c = 0; c < 1 << dimension_of(shape); ++c)
        chart.corners[c] = mean_of(subset_for(shape, home, c), [&](int k) { return parent.corners[k]; });
    }
  }
  mesh.charts = std::move(charts);
  CubeSplitter splitter(mesh.nodes);
  mesh.cells = splitter.children_of(mesh.cells);
  mesh.faces = splitter.children_of(mesh.faces);
  mesh.traits.has_simplices = false;
  mesh.traits.has_cubes = true;
}

void split_at(MeshData& mesh, const std::vector<CornerSet>& places) {
  if (!places.empty()) split_each_element(mesh, StarSplitter(mesh.nodes, places));
}

}  // namespace specfrac
