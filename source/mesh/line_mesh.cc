// Keeps every line on every rank, as a part of a line of the first mesh, and shares them out by bisection.

#include "mesh/line_mesh.h"

#include "base/hash.h"
#include "elements/cell_places.h"
#include "geometry/bisection.h"
#include "mesh/shared_nodes.h"

namespace specfrac {
namespace {

class LineMesh : public Mesh {
 public:
  LineMesh(const Communicator& comm, MeshData data)
      : comm_(comm), data_(std::move(data)), n_nodes_(static_cast<int>(data_.nodes.size())) {
    if (data_.charts.empty()) add_charts(data_, false);
    for (int c = 0; c < static_cast<int>(data_.cells.size()); ++c)
      lines_.push_back({c, {data_.cells[c].nodes[0], data_.cells[c].nodes[1]}, {0, 1}, data_.charts[c].key});
    for (const Element& end : data_.faces) tag_of_end_[end.nodes[0]] = end.tag;
    share_out();
  }

  void refine(int times) override {
    for (int i = 0; i < times; ++i) halve(std::vector<bool>(lines_.size(), true));
    share_out();
  }

  /// Lines are never merged again.
  void adapt(const std::vector<Mark>& marks) override {
    std::vector<int> marked;
    for (std::size_t c = 0; c < own_.size(); ++c)
      if (marks[c] == Mark::refine) marked.push_back(own_[c]);
    std::vector<bool> is_marked(lines_.size(), false);
    for (const int index : comm_.gather_all(marked)) {
      const Point start = point_on(lines_[index], 0);
      const auto& [from, to] = lines_[index].span;
      is_marked[index] = to - from > 1e-12 && norm(point_on(lines_[index], 1) - start) > 1e-12 * norm(start);
    }
    halve(is_marked);
    share_out();
  }

  Layout layout(int degree, Curving /*curving*/) const override {
    Layout layout;
    Cells& cells = layout.cells;
    cells.degree = degree;
    cells.has_curved_nodes = cells.is_curved = degree > 1 && data_.geometry->is_curved();
    cells.has_layers = data_.has_layers;
    std::vector<int> local(n_nodes_, -1);
    std::vector<NamedNode> names;
    int count = 0;
    for (const int index : own_) {
      const Line& line = lines_[index];
      for (int end = 0; end < 2; ++end) {
        const int node = line.nodes[end];
        if (local[node] < 0) names.push_back({{node, 0}, local[node] = count++});
        cells.nodes.push_back(local[node]);
        if (const auto tag = tag_of_end_.find(node); tag != tag_of_end_.end())
          layout.faces.push_back({cells.size(), end, tag->second});
      }
      for (int k = 1; k < degree; ++k) cells.nodes.push_back(count++);
      cells.shapes.push_back(Shape::line);
      cells.materials.push_back(data_.cells[line.coarse].tag);
      cells.start.push_back(cells.nodes.size());
    }
    std::vector<Home> homes(count);
    find_homes(comm_, names, homes);
    auto [halo, numbers] = number_nodes(comm_, homes, cells.nodes);
    for (int& node : cells.nodes) node = numbers[node];
    layout.nodes = {std::move(halo), std::vector<Point>(count), {}};
    for (int c = 0; c < cells.size(); ++c) {
      const Line& line = lines_[own_[c]];
      place_by_chart(data_, line.coarse, Shape::line, {Point{line.span[0], 0, 0}, Point{line.span[1], 0, 0}}, degree,
                     cells.nodes_of(c), layout.nodes.points);
    }
    layout.nodes.halo.update_ghosts(layout.nodes.points.data());
    return layout;
  }

  std::vector<std::uint64_t> cell_keys() const override {
    std::vector<std::uint64_t> keys(own_.size());
    std::transform(own_.begin(), own_.end(), keys.begin(), [&](int index) { return lines_[index].key; });
    return keys;
  }

  std::vector<AxisTargets> cell_targets() const override {
    std::vector<AxisTargets> targets(own_.size());
    std::transform(own_.begin(), own_.end(), targets.begin(),
                   [&](int index) { return data_.charts[lines_[index].coarse].targets; });
    return targets;
  }

 private:
  struct Line {
    int coarse;
    std::array<int, 2> nodes;
    std::array<double, 2> span;  ///< in the unit coordinate of the coarse line
    std::uint64_t key;
  };

  Point point_on(const Line& line, double share) const {
    return point_in(data_, line.coarse, {line.span[0] + share * (line.span[1] - line.span[0]), 0, 0});
  }

  void halve(const std::vector<bool>& is_marked) {
    std::vector<Line> lines;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      const auto& [coarse, nodes, span, key] = lines_[index];
      if (!is_marked[index]) {
        lines.push_back(lines_[index]);
        continue;
      }
      const double middle = (span[0] + span[1]) / 2;
      lines.push_back({coarse, {nodes[0], n_nodes_}, {span[0], middle}, mix(key, 0)});
      lines.push_back({coarse, {n_nodes_++, nodes[1]}, {middle, span[1]}, mix(key, 1)});
    }
    lines_ = std::move(lines);
  }

  void share_out() {
    std::vector<Point> centres(lines_.size());
    std::transform(lines_.begin(), lines_.end(), centres.begin(),
                   [&](const Line& line) { return point_on(line, 0.5); });
    const std::vector<int> owners = partition_by_bisection(centres, comm_.size());
    own_.clear();
    for (int index = 0; index < static_cast<int>(owners.size()); ++index)
      if (owners[index] == comm_.rank()) own_.push_back(index);
  }

  Communicator comm_;
  MeshData data_;
  int n_nodes_;
  std::map<int, int> tag_of_end_;
  std::vector<Line> lines_;
  std::vector<int> own_;
};

}  // namespace

std::unique_ptr<Mesh> make_line_mesh(const Communicator& comm, MeshData data) {
  return std::make_unique<LineMesh>(comm, std::move(data));
}

}  // namespace specfrac
