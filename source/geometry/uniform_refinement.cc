// Splits cells at the midpoints of their edges.

#include "geometry/uniform_refinement.h"

#include <algorithm>
#include <unordered_map>

namespace specfrac {
namespace {

class Splitter {
 public:
  explicit Splitter(std::vector<Point>& nodes) : nodes_(nodes), n_old_nodes_(static_cast<int>(nodes.size())) {}

  std::vector<Element> children_of(const std::vector<Element>& elements) {
    std::vector<Element> children;
    for (const Element& element : elements) split_line_or_polygon(element, children);
    return children;
  }

  /// A node of a child in the unit coordinates of its parent's base.
  Point in_chart(int node, const Element& parent, const Chart& chart) const {
    if (node >= n_old_nodes_) {
      const auto [a, b] = ends_[node - n_old_nodes_];
      return 0.5 * (in_chart(a, parent, chart) + in_chart(b, parent, chart));
    }
    int c = 0;
    while (parent.corner(c) != node) ++c;
    return chart.corners[c];
  }

 private:
  int add_between(int a, int b) {
    ends_.emplace_back(a, b);
    nodes_.push_back(0.5 * (nodes_[a] + nodes_[b]));
    return static_cast<int>(nodes_.size()) - 1;
  }

  int midpoint(int a, int b) {
    const auto [entry, is_new] = midpoints_.try_emplace(std::int64_t{std::min(a, b)} << 32U | std::max(a, b));
    if (is_new) entry->second = add_between(a, b);
    return entry->second;
  }

  void split_line_or_polygon(const Element& element, std::vector<Element>& children) {
    const auto& [shape, tag, corner] = element;
    const int n = corners_of(shape);
    std::array<int, 8> middle{};
    for (int c = 0; c < n; ++c) middle[c] = midpoint(corner[c], corner[(c + 1) % n]);
    if (shape == Shape::triangle) children.push_back({shape, tag, middle});
    const int centre = shape == Shape::quadrilateral ? add_between(middle[0], middle[2]) : 0;
    for (int c = 0; c < n; ++c) {
      const int before = middle[(c + n - 1) % n];
      children.push_back({shape, tag, {corner[c], middle[c], shape == Shape::quadrilateral ? centre : before, before}});
    }
  }

  std::vector<Point>& nodes_;
  int n_old_nodes_;
  std::vector<std::pair<int, int>> ends_;  ///< of each new node
  std::unordered_map<std::int64_t, int> midpoints_;
};

}  // namespace

void refine_uniformly(MeshData& mesh) {
  Splitter splitter(mesh.nodes);
  std::vector<Element> children = splitter.children_of(mesh.cells);
  std::vector<Chart> charts(mesh.charts.empty() ? 0 : children.size());
  for (std::size_t child = 0; child < charts.size(); ++child) {
    const std::size_t parent = child >> mesh.traits.dimension;
    charts[child].base = mesh.charts[parent].base;
    for (int c = 0; c < corners_of(children[child].shape); ++c)
      charts[child].corners[c] = splitter.in_chart(children[child].corner(c), mesh.cells[parent], mesh.charts[parent]);
  }
  mesh.cells = std::move(children);
  mesh.charts = std::move(charts);
  mesh.faces = splitter.children_of(mesh.faces);
}

}  // namespace specfrac
