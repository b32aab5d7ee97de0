// Keeps every line on every rank, as a part of a line of the first mesh, and shares them out by bisection.

#include "mesh/line_mesh.h"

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
      lines_.push_back({c, {data_.cells[c].nodes[0], data_.cells[c].nodes[1]}, {data_.charts[c].key}});
    for (const Element& end : data_.faces) tag_of_end_[end.nodes[0]] = end.tag;
    share_out();
  }

  void refine(int times) override {
    for (int i = 0; i < times; ++i) change(std::vector<Mark>(lines_.size(), Mark::refine));
    share_out();
  }

  void adapt(const std::vector<Mark>& marks) override {
    const std::vector<int> indices = comm_.gather_all(own_);
    const std::vector<Mark> gathered = comm_.gather_all(marks);
    std::vector<Mark> all(lines_.size());
    for (std::size_t k = 0; k < indices.size(); ++k) {
      const Line& line = lines_[indices[k]];
      const Point start = point_on(line, 0);
      const bool is_shortest =
          line.path.depth >= deepest_level(1) || norm(point_on(line, 1) - start) <= 1e-12 * norm(start);
      all[indices[k]] = gathered[k] == Mark::refine && is_shortest ? Mark::keep : gathered[k];
    }
    change(all);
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
      place_by_chart(data_, line.coarse, Shape::line, {line.unit_point(0), line.unit_point(1)}, degree,
                     cells.nodes_of(c), layout.nodes.points);
    }
    layout.nodes.halo.update_ghosts(layout.nodes.points.data());
    return layout;
  }

  std::vector<std::uint64_t> cell_keys() const override {
    std::vector<std::uint64_t> keys(own_.size());
    std::transform(own_.begin(), own_.end(), keys.begin(),
                   [&](int index) { return lines_[index].path.key(lines_[index].path.depth, 1); });
    return keys;
  }

  std::vector<CellPath> cell_paths() const override {
    std::vector<CellPath> paths(own_.size());
    std::transform(own_.begin(), own_.end(), paths.begin(), [&](int index) { return lines_[index].path; });
    return paths;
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
    CellPath path;

    /// In the unit coordinate of the coarse line.
    Point unit_point(double share) const {
      return {std::ldexp(static_cast<double>(path.turns) + share, -path.depth), 0, 0};
    }
  };

  Point point_on(const Line& line, double share) const { return point_in(data_, line.coarse, line.unit_point(share)); }

  /// The two halves of a line follow each other.
  void change(const std::vector<Mark>& marks) {
    std::vector<Line> lines;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      const auto& [coarse, nodes, path] = lines_[index];
      if (marks[index] == Mark::refine) {
        lines.push_back({coarse, {nodes[0], n_nodes_}, path.child(0, 1)});
        lines.push_back({coarse, {n_nodes_++, nodes[1]}, path.child(1, 1)});
      } else if (marks[index] == Mark::coarsen && path.depth > 0 && path.turns % 2 == 0 &&
                 marks[index + 1] == Mark::coarsen && lines_[index + 1].path.depth == path.depth) {
        lines.push_back({coarse, {nodes[0], lines_[++index].nodes[1]}, {path.root, path.turns / 2, path.depth - 1}});
      } else {
        lines.push_back(lines_[index]);
      }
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
