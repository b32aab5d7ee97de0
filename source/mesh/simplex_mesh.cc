// Partitions a mesh as soon as it has enough cells, refines each part by itself, and lays out its nodes.

#include "mesh/simplex_mesh.h"

#include <stdexcept>

#include "base/hash.h"
#include "elements/cell_places.h"
#include "elements/reference_element.h"
#include "mesh/simplex_parts.h"
#include "mesh/tetrahedral_grid.h"

namespace specfrac {
namespace {

/// The coordinates of a point in a straight simplex.
Point unit_coordinates(const MeshData& mesh, const Element& cell, const Point& point) {
  const auto edge = [&](int c) { return mesh.nodes[cell.nodes[c]] - mesh.nodes[cell.nodes[0]]; };
  const Point normal = cross(edge(1), edge(2));
  const Point third = cell.shape == Shape::triangle ? normal : edge(3);
  const Point offset = (1 / dot(normal, third)) * (point - mesh.nodes[cell.nodes[0]]);
  return {dot(cross(edge(2), third), offset), dot(cross(third, edge(1)), offset),
          cell.shape == Shape::triangle ? 0 : dot(normal, offset)};
}

class SimplexMesh : public Mesh {
 public:
  SimplexMesh(const Communicator& comm, MeshSettings settings, const MeshData& data)
      : comm_(comm), settings_(std::move(settings)), is_grid_(settings_.file.empty() && settings_.dimension == 3) {
    if (is_grid_) return;
    whole_.emplace().dimension = data.traits.dimension;
    comm.on_root([&] { whole_ = simplices_of(data); });
    if (!data.charts.empty()) curved_ = data;
  }

  void refine(int times) override {
    if (is_grid_) {  // the same pattern of tetrahedra, only finer
      for (int& count : settings_.subdivisions) count <<= times;
      own_ = {};
      own_ = tetrahedral_grid(comm_, settings_);
      return;
    }
    depth_ += times;
    if (whole_) {
      const auto is_small = [&] { return comm_.max(whole_->n_cells()) < enough_to_partition(comm_); };
      for (; times > 0 && is_small(); --times) specfrac::refine(Communicator(MPI_COMM_SELF), *whole_);
      own_ = scatter(comm_, *whole_);
      if (!is_small()) whole_.reset();
    }
    for (; times > 0; --times) specfrac::refine(comm_, own_);
  }

  void adapt(const std::vector<Mark>& /*marks*/) override {
    throw std::logic_error("this mesh refines uniformly only");
  }
  std::vector<AxisTargets> cell_targets() const override { throw std::logic_error("simplices have no layers"); }

  Layout layout(int degree, Curving /*curving*/) const override {
    std::vector<Point> points = own_.points;
    std::vector<Home> homes = own_.homes;
    for (int d = 0; settings_.grading != 1 && d < own_.dimension; ++d)
      for (Point& point : points) point[d] = settings_.graded(d, point[d]);
    Layout layout{{}, {}, own_.faces};
    Cells& cells = layout.cells;
    cells.degree = degree;
    cells.nodes = degree == 1 ? own_.corners : quadratic_nodes(add_midpoints(comm_, own_, points, homes));
    const int n = own_.n_cells();
    cells.shapes.assign(n, own_.shape());
    cells.materials.resize(n);
    cells.start.resize(n + std::size_t{1});
    const int nodes_per_cell = ReferenceElement::get(own_.shape(), degree).n_nodes();
    for (int c = 0; c < n; ++c) {
      cells.materials[c] = own_.tag_of(c);
      cells.start[c + 1] = cells.start[c] + nodes_per_cell;
    }

    auto [halo, numbers] = number_nodes(comm_, homes, cells.nodes);
    for (int& node : cells.nodes) node = numbers[node];
    layout.nodes = {std::move(halo), std::vector<Point>(points.size()), {}};
    for (std::size_t i = 0; i < points.size(); ++i) layout.nodes.points[numbers[i]] = points[i];
    if (curved_) follow_charts(layout);
    return layout;
  }

  /// Triangles are named as deal.II names them, by their first cell and the way down from it.
  std::vector<std::uint64_t> cell_keys() const override {
    const int steps = own_.dimension == 2 ? depth_ : 0;
    std::vector<std::uint64_t> keys(own_.n_cells());
    for (int c = 0; c < own_.n_cells(); ++c) {
      const GlobalIndex index = own_.index_of(c);
      keys[c] = mix(0, index >> 2 * steps);
      for (int step = steps - 1; step >= 0; --step) keys[c] = mix(keys[c], index >> 2 * step & 3);
    }
    return keys;
  }

 private:
  /// deal.II's element has the corners first, and then the edges in the order of `simplex_edges`.
  std::vector<int> quadratic_nodes(const std::vector<int>& midpoints) const {
    const int n_edges = edges_of_simplex(own_.dimension);
    std::vector<int> nodes;
    nodes.reserve(own_.corners.size() + midpoints.size());
    auto midpoint = midpoints.begin();
    for (int c = 0; c < own_.n_cells(); ++c, midpoint += n_edges) {
      nodes.insert(nodes.end(), own_.corners_of(c), own_.corners_of(c) + own_.dimension + 1);
      nodes.insert(nodes.end(), midpoint, midpoint + n_edges);
    }
    return nodes;
  }

  void follow_charts(Layout& layout) const {
    Cells& cells = layout.cells;
    cells.has_curved_nodes = cells.is_curved = cells.degree > 1 && curved_->geometry->is_curved();
    for (int c = 0; c < cells.size(); ++c) {
      const int coarse = static_cast<int>(own_.index_of(c) >> own_.dimension * depth_);
      Corners part = unit_corners(own_.shape());
      for (int k = 0; depth_ > 0 && k <= own_.dimension; ++k) {
        part[k] = unit_coordinates(*curved_, curved_->cells[coarse], own_.points[own_.corners_of(c)[k]]);
        for (double& x : part[k]) x = std::ldexp(std::round(std::ldexp(x, depth_)), -depth_);  // which it is exactly
      }
      place_by_chart(*curved_, coarse, own_.shape(), part, cells.degree, cells.nodes_of(c), layout.nodes.points);
    }
    layout.nodes.halo.update_ghosts(layout.nodes.points.data());
  }

  Communicator comm_;
  MeshSettings settings_;
  bool is_grid_;
  std::optional<MeshData> curved_;  ///< the first cells, if they have charts
  std::optional<Simplices> whole_;  ///< while it is small. Only the first rank has its cells.
  Simplices own_;
  int depth_ = 0;
};

}  // namespace

std::unique_ptr<Mesh> make_simplex_mesh(const Communicator& comm, const MeshSettings& settings, const MeshData& data) {
  return std::make_unique<SimplexMesh>(comm, settings, data);
}

}  // namespace specfrac
